"""Every fenced block in the documents is tested. documents.py says how to mark one."""

import re
import shutil

import guest
import pytest
from documents import BLOCKS, blocks_in, select
from harness import BUILD, PRELOAD, SOURCE, run, succeed
from install_support import folders, make
from top_support import BRISK, Watched
from workloads.command import Command

EXAMPLES = SOURCE / "docs" / "examples"
TUTORIAL = "docs/tutorial.md"
COMMANDS = ("sh", "console")
LACKING = {"docker", "systemd"}
TYPED = re.compile(r"^\$ ((?:.*\\\n)*.*\n)", re.M)
STAND_INS = {"app.py": "print('hello')\n", "Makefile": "all:\n"}

# The stand-in server exits just as our thread starts, which gdb 13 can fail to follow.
GDBINIT = "set breakpoint pending on\nbreak _exit\n"

# The library and systemd-analyze go on after these.
COMPLAINT = re.compile(r"^hotheap: (unknown|bad|ignoring) |\.service:\d+: ", re.M)

# What a fragment of C may take for granted.
FRAME = """#include <hotheap.h>
struct entry { hh_ref value; };
int main(void)
{
    struct entry *node = hh_new(HH_TYPE(struct entry, value));
    int count = 0;
    {
%s
    }
    return count;
}
"""


def is_tested(block):
    return {
        "": block.language in ("text", "c", "python", *COMMANDS),
        "file": any(block.argument in other.text for other in select(page=block.page, mark="")
                    if other.language in COMMANDS),
        "run-by": block.language == "sh",
        "needs": block.argument in LACKING,
    }.get(block.mark, False)


def test_every_block_is_tested_or_marked():
    assert [str(block) for block in BLOCKS if not is_tested(block)] == []


@pytest.mark.parametrize("fence", ["", "bash", "sh skip", "sh needs=time", "ini file=unused"])
def test_an_unmarked_block_is_noticed(fence):
    (block,) = blocks_in("README.md", f"Try:\n\n```{fence}\nhotheap doctor\n```\n")
    assert not is_tested(block)


@pytest.mark.parametrize("block", select(mark="run-by"), ids=str)
def test_a_script_runs_the_commands(block):
    script = SOURCE / block.argument
    if not script.exists() and block.argument.startswith(".ci/"):
        pytest.skip("the tarball has no CI")
    for command in re.split(r"&&|\n", re.sub(r"#.*|\bsudo\b", "", block.text).strip()):
        assert re.search(".*".join(map(re.escape, command.split())), script.read_text()), command


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    make("install", *folders(folder))
    return folder


@pytest.fixture(scope="module")
def running_server(build):
    with Watched(build("programs/watched.c"), options=BRISK) as process:
        yield process.do("grow").ready()


def script_of(block):
    script = "".join(TYPED.findall(block.text)) if block.language == "console" else block.text
    return script.replace("&\n", "& wait $!\n")


def shape_of(output):
    return [re.sub(r"0x\w+|\d[\d.]*( [KM]iB| B| [mun]?s\b)?", "N", line).split()
            for line in output.splitlines() if line not in ("", "...")]


@pytest.fixture
def follow(prefix, build, build_managed, running_server, tmp_path):
    """Runs a page's commands with an installed copy, among the examples and stand-in programs."""

    def run_page(page):
        start = EXAMPLES / "words" if page == TUTORIAL else EXAMPLES
        folder = shutil.copytree(start, tmp_path / "page", copy_function=shutil.copyfile)
        folder.chmod(0o700)
        for name in "parse", "server":
            shutil.copy(build(f"programs/{name}.c"), folder / name)
        shutil.copy(build(EXAMPLES / "words/malloc.c"), folder / "tests")
        shutil.copy(build_managed(EXAMPLES / "words/precise.c"), folder / "app")
        files = STAND_INS | {block.argument: block.text for block in select(page=page, mark="file")}
        for name, text in files.items():
            (folder / name).write_text(text)
        (tmp_path / "gdb").mkdir()
        (tmp_path / "gdb/gdbinit").write_text(GDBINIT)

        blocks = [block for block in select(page=page, mark="") if block.language in COMMANDS]
        script = re.sub(r"(/var)?/tmp/", f"{tmp_path}/", "".join(map(script_of, blocks)))
        setting = f'PATH="{prefix}/bin:/usr/bin:$PATH"; pidof() {{ echo {running_server.pid}; }}\n'
        result = run("sh", "-ec", setting + script, preload=False, cwd=folder, input="some words",
                     env={"PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig", "MAKEFLAGS": "",
                          "LD_LIBRARY_PATH": f"{prefix}/lib", "XDG_CONFIG_HOME": str(tmp_path)})
        assert result.returncode == 0, result.stderr
        assert not COMPLAINT.search(result.stderr), result.stderr

        printed = shape_of(result.stdout + result.stderr)
        for block in select(page=page, mark="", language="console"):
            assert [line for line in shape_of(TYPED.sub("", block.text)) if line not in printed] == []
        return result

    return run_page


@pytest.mark.parametrize("page", sorted(
    {block.page for block in select(mark="") if block.language in COMMANDS} - {TUTORIAL}))
def test_the_commands_of_a_page_work(follow, page):
    follow(page)


def test_the_tutorial_gives_the_results_that_it_shows(follow):
    result = follow(TUTORIAL)
    assert result.stdout == "5000 hello\n" * 4
    assert re.search(r"conservative site.*\n.* new_word \(conservative\.c:\d+\)", result.stderr)


def test_the_tutorial_quotes_its_programs():
    steps = (SOURCE / TUTORIAL).read_text().split("\n## ")[1:]
    quotes = [(version, block.text)
              for step, version in zip(steps, ["malloc", "conservative", "precise"])
              for block in blocks_in(TUTORIAL, step) if block.language == "c"]
    assert len(quotes) == len(select(page=TUTORIAL, language="c"))
    for version, text in quotes:
        assert text in (EXAMPLES / "words" / f"{version}.c").read_text()


@pytest.mark.parametrize("block", [block for block in select(language="c", mark="")
                                   if block.page != TUTORIAL], ids=str)
def test_a_sample_in_c_runs(build_managed, tmp_path, block):
    (tmp_path / "sample.c").write_text(block.text if "main(" in block.text else FRAME % block.text)
    succeed(build_managed(tmp_path / "sample.c", "-Werror"), preload=False)


@pytest.mark.parametrize("block", select(language="python", mark=""), ids=str)
def test_a_sample_in_python_runs(block):
    exec(block.text, {**vars(guest), "BUILD": BUILD, "PRELOAD": PRELOAD, "Command": Command,
                      "program": "true"})
