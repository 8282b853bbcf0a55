"""hotheap run: its options, the files that it leaves and what it says."""

import json
import os
import re
import shutil
import subprocess
import time

import pytest
from harness import COMMAND, PRELOAD, SOURCE, TIMEOUT_SECONDS, environment, run, succeed


@pytest.fixture(autouse=True)
def scratch(tmp_path, tmp_path_factory, monkeypatch):
    """Every test works in an empty folder, and must leave nothing in TMPDIR."""
    folder = tmp_path_factory.mktemp("scratch")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(folder))
    yield
    assert os.listdir(folder) == []


@pytest.fixture
def sites(build):
    return build("programs/command_sites.c")


def hotheap(*words, command=COMMAND, **arguments):
    return run(command, *words, preload=False, **arguments)


def load(path):
    with open(path, encoding="utf-8") as file:
        return json.load(file)


def start_server(sites):
    """Starts the program that runs until its input ends. Returns hotheap and the program's pid."""
    process = subprocess.Popen(
        [COMMAND, "run", "-o", "r.json", "--report-interval=100ms", sites, "serve"],
        env=environment(preload=False), text=True,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
    )
    return process, int(process.stdout.readline())


def wait_for_report(path, condition=bool):
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not (os.path.exists(path) and condition(load(path))):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_version_and_help():
    assert re.fullmatch(r"hotheap \d+\.\d+\.\d+\n", succeed(COMMAND, "--version", preload=False))
    assert re.search(r"run .*\n +profile .*\n +report ", succeed(COMMAND, "help", preload=False))
    for name in ("run", "report", "diff", "top", "doctor"):
        text = succeed(COMMAND, "help", name, preload=False)
        assert text.startswith(f"Usage: hotheap {name}")
        assert text == succeed(COMMAND, name, "--help", preload=False)


def test_help_and_manual_list_every_option():
    assert hotheap("run", "-o", "r.json", "true").returncode == 0
    flags = set()
    for name in ("run", "report", "diff", "top"):
        flags |= set(re.findall(r"--([a-z-]+)=", hotheap("help", name).stdout))
    assert flags >= {name.replace("_", "-") for name in load("r.json")["options"]}
    manual = (SOURCE / "man" / "hotheap.1").read_text()
    assert set(re.findall(r"^\.It .*Fl -([a-z-]+)", manual, re.M)) == flags


@pytest.mark.parametrize("words, variable, expected", [
    (["run", "--senser=off"], "", ["'senser'", "'sensor'"]),
    (["run", "--sensor=acessed"], "", ["'acessed'", "'accessed'"]),
    (["run", "--cold-after=soon"], "", ["'soon'", "cold_after"]),
    (["run", "--sensor"], "", ["'sensor'", "accessed|mprotect|off"]),
    (["run", "-o", "--"], "", ["'-o' needs a value"]),
    (["run"], "huge_page=off", ["HOTHEAP_OPTIONS", "'huge_page'", "'huge_pages'"]),
    (["rum"], "", ["'rum'", "'run'"]),
    (["run", "-o", "missing/r.json"], "", ["missing/r.json", "No such file"]),
    (["run", "-o", "."], "", ["Is a directory"]),
    (["run", "-o", "/dev/null"], "", ["not a regular file"]),
    (["run", "-o", "/proc/r.json"], "", ["cannot write the report to /proc/r.json"]),
    (["run", "-o", "r" * 250], "", ["too long"]),
    (["run", "-o", "-"], "", ["standard output"]),
])
def test_mistakes_stop_the_command_from_starting(words, variable, expected):
    result = hotheap(*words, "touch", "started", options=variable)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert all(piece in result.stderr for piece in expected), result.stderr
    assert os.listdir() == []


@pytest.mark.parametrize("words", [[], ["run"], ["run", "--"], ["report"]])
def test_missing_arguments(words):
    result = hotheap(*words)
    assert (result.returncode, result.stdout) == (2, "")
    assert "hotheap" in result.stderr


def test_flags_win_over_the_variable():
    hotheap("run", "--Cold-After=5s", "true", options="cold_after=9s,sensor=off,report=r.json")
    options = load("r.json")["options"]
    assert (options["cold_after"], options["sensor"]) == ("5s", "off")


@pytest.mark.parametrize("flags, variable, passed", [
    ([], "", []), (["--numa=local"], "", ["numa=local"]), ([], "numa=local", ["numa=local"]),
])
def test_numa_is_named_only_if_the_user_named_it(flags, variable, passed):
    """Naming it overrides the library's caution under a seccomp filter."""
    entries = hotheap("run", *flags, "printenv", "HOTHEAP_OPTIONS", options=variable).stdout.split(",")
    assert "gc=off" in entries and [e for e in entries if e.startswith("numa=")] == passed


def test_streams_and_arguments_belong_to_the_command():
    data = bytes(range(256))
    result = hotheap("run", "sh", "-c", 'cat; echo "$@"; echo own >&2', "sh", "-o", "--help",
                     input=data, text=False)
    assert (result.returncode, result.stdout) == (0, data + b"-o --help\n")
    assert result.stderr.startswith(b"own\n") and b"resident " in result.stderr
    assert os.listdir() == []


def test_the_command_inherits_no_extra_descriptor():
    listing = ("ls", "/proc/self/fd")
    assert hotheap("run", *listing).stdout == succeed(*listing, preload=False)


def test_existing_preload_is_kept():
    result = hotheap("run", "printenv", "LD_PRELOAD", env={"LD_PRELOAD": "libm.so.6"})
    assert result.stdout == f"{PRELOAD.resolve()}:libm.so.6\n"


@pytest.mark.parametrize("prefix", ["moved", "with space", "with:colon", "with$LIB"])
def test_a_moved_installation_uses_its_own_library(tmp_path, prefix):
    for folder, file in (("bin", COMMAND), ("lib", PRELOAD)):
        (tmp_path / prefix / folder).mkdir(parents=True)
        shutil.copy(file, tmp_path / prefix / folder)
    (tmp_path / "link").symlink_to(tmp_path / prefix / "bin" / "hotheap")
    result = hotheap("run", "cat", "/proc/self/maps", command=tmp_path / "link")
    assert f"/{prefix}/lib/{PRELOAD.name}" in result.stdout
    assert "resident " in result.stderr


@pytest.mark.parametrize("name", ["r.json", "a,b\\c.json", "100%.json", "none", "é [x]*.json"])
def test_report_lands_under_the_name_given(tmp_path, monkeypatch, name):
    (tmp_path / "%p,\\").mkdir()
    monkeypatch.chdir(tmp_path / "%p,\\")
    result = hotheap("run", "-o", name, "sh", "-c", "echo $$; cd /; exec true")
    assert os.listdir() == [name]
    assert load(name)["process"]["pid"] == int(result.stdout)


def test_a_script_shows_the_process_with_the_heap(sites):
    result = hotheap("run", "-o", "r.json", "sh", "-c", f"/bin/true; {sites} & echo $$ $!; wait")
    shell, worker = map(int, result.stdout.split())
    assert sorted(os.listdir()) == ["r.json", f"r.json.{worker}"]
    assert load("r.json")["process"]["pid"] == shell
    assert f"(pid {worker})" in result.stderr and f"(pid {shell})" not in result.stderr
    assert "load_archive" in result.stderr and f"r.json.{worker}" in result.stderr


def test_workers_of_like_size_are_all_shown(sites):
    result = hotheap("run", "sh", "-c", f"{sites}; {sites} free; true")
    assert result.stderr.count("load_archive") == 2


def test_a_name_with_the_pid_keeps_every_report():
    result = hotheap("run", "-o", "%e-%p.json", "sh", "-c", "/bin/true & echo $$ $!; wait")
    reports = {name: load(name)["process"] for name in os.listdir()}
    assert {process["pid"] for process in reports.values()} == set(map(int, result.stdout.split()))
    assert all(name == "{program}-{pid}.json".format(**about) for name, about in reports.items())


def test_a_killed_run_leaves_no_draft_and_spares_earlier_files(tmp_path, sites):
    hotheap("run", "-o", "r.json", "sh", "-c", f"{sites}; true")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = hotheap("run", "-o", "r.json", "sh", "-c", ": > r.json.$$.$$.tmp; kill -KILL $$")
    assert len(before) == 2 and {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert "killed by signal 9" in result.stderr and "before it wrote a report" in result.stderr
    assert "r.json was not written by this run" in result.stderr
    assert "resident" not in result.stderr


def test_verdicts_of_a_program_that_frees_before_exit(sites):
    def has_verdicts(report):
        peak = report["at_peak"] or {}
        return (peak.get("hot_bytes") or 0) > 17 << 20 and (peak.get("cold_bytes") or 0) > 38 << 20

    process, pid = start_server(sites)
    with process:
        wait_for_report(f"r.json.{pid}", has_verdicts)
        summary = process.communicate(timeout=TIMEOUT_SECONDS)[1]
    assert "from the heap's peak" in summary
    assert re.search(r"MiB  cold +load_archive .*\n.*\n.* hot +add_index_block ", summary), summary


def test_reports_survive_the_death_of_hotheap(sites):
    process, pid = start_server(sites)
    with process:
        process.kill()
        process.wait()
        wait_for_report(f"r.json.{pid}")
        assert "while running" in hotheap("report", f"r.json.{pid}").stdout


def test_a_killed_command_leaves_its_last_periodic_report(sites):
    process, pid = start_server(sites)
    with process:
        wait_for_report(f"r.json.{pid}", lambda report: report["totals"]["live_bytes"] >= 60 << 20)
        os.kill(pid, 9)
        summary = process.communicate(timeout=TIMEOUT_SECONDS)[1]
    assert process.returncode == -9
    assert "load_archive" in summary and "killed by signal 9" in summary
    assert os.listdir() == ["r.json"]


def test_a_command_that_may_not_be_run_is_not_found_in_path(tmp_path, monkeypatch):
    (tmp_path / "data").write_text("")
    monkeypatch.setenv("PATH", str(tmp_path))
    result = hotheap("run", "data")
    assert result.returncode == 127 and "in PATH that you may run" in result.stderr


def test_commands_that_cannot_run(tmp_path):
    (tmp_path / "data").write_text("")
    (tmp_path / "orphan").write_text("#!/no/such/interpreter\n")
    (tmp_path / "orphan").chmod(0o755)
    for command, status, cause in (("no-such-command", 127, "command not found"),
                                   ("./orphan", 127, "interpreter"),
                                   ("./data", 126, "Permission denied")):
        result = hotheap("run", command)
        assert result.returncode == status
        assert command in result.stderr and cause in result.stderr


def test_a_script_without_an_interpreter_line_runs(tmp_path):
    (tmp_path / "script").write_text("exit 5\n")
    (tmp_path / "script").chmod(0o755)
    assert hotheap("run", "./script").returncode == 5


def test_static_program(build):
    program = build("programs/command_sites.c", "-static")
    result = hotheap("run", program.name, env={"PATH": f"/nowhere:{program.parent}"})
    assert result.returncode == 0 and "statically linked" in result.stderr


def test_set_id_program(tmp_path):
    # The bit counts only on another user's file, and only root can give a file away.
    command = ["su", "--version"]
    if os.getuid() == 0:
        command = [shutil.copy("/bin/true", tmp_path / "set-id")]
        os.chown(command[0], 65534, -1)
        os.chmod(command[0], 0o4755)
    result = hotheap("run", *command)
    assert result.returncode == 0 and "is set-id" in result.stderr


def test_foreign_program(tmp_path, sites):
    image = bytearray(sites.read_bytes())
    image[18:20] = (75).to_bytes(2, "little")  # e_machine: a VAX, which nothing emulates
    (tmp_path / "foreign").write_bytes(image)
    (tmp_path / "foreign").chmod(0o755)
    result = hotheap("run", "./foreign")
    assert result.returncode == 126 and "another architecture" in result.stderr


def test_bundled_allocator(build):
    result = hotheap("run", build("programs/command_own_malloc.c"))
    assert result.returncode == 0 and "brings its own allocator" in result.stderr


def test_cleared_environment():
    result = hotheap("run", "env", "-i", "/bin/true")
    assert result.returncode == 0 and "cleared its environment" in result.stderr
