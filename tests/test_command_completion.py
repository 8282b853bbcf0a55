"""Completion in bash."""

import json
import re

import pytest
from harness import COMMAND, SOURCE, succeed

SCRIPT = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
$(complete -p hotheap | cut -d ' ' -f 3) "$1"; printf '%s\\n' "${COMPREPLY[@]}" """


@pytest.fixture
def offers(tmp_path):
    (tmp_path / "a b.json").touch()
    (tmp_path / "all").mkdir()

    def complete(line):
        words = re.findall(r"[=:]|[^ =:]+|(?<= )$", f" {line}")  # as bash splits them
        printed = succeed("bash", "-c", SCRIPT, SOURCE / "tools/completion/hotheap", COMMAND, *words,
                          preload=False, cwd=tmp_path)
        return sorted(filter(None, printed.splitlines()))

    return complete


@pytest.mark.parametrize("line, expected", [
    ("r", ["report", "run"]),
    ("help di", ["diff"]),
    ("report --f", ["--format="]),
    ("report x --s", ["--schema"]),
    ("report --format=", ["folded", "html", "json", "pprof", "text"]),
    ("report --format p", ["pprof"]),
    ("diff --measure=l", ["leaked", "live"]),
    ("report --top=", []),
    ("report --debug-dir=a", ["all"]),
    ("report --format=json a", ["a b.json", "all"]),
    ("run -o a", ["a b.json", "all"]),
    ("run --cold-pages=", ["advise", "node:", "off", "pageout"]),
    ("run --gc-signal=SIGUS", ["SIGUSR1", "SIGUSR2"]),
    ("run --load-sites=a", ["a b.json", "all"]),
    ("run -o x --cold-pages=node:1 --gc-e", ["--gc-exact="]),
    ("run --gc=off sha256su", ["sha256sum"]),
    ("run -- cat a", ["a b.json", "all"]),
    ("run cat --gc", []),
])
def test_what_is_offered(offers, line, expected):
    assert sorted(set(offers(line))) == expected


@pytest.mark.parametrize("command", ["run", "profile"])
def test_every_option_of_the_library_is_offered(offers, tmp_path, command):
    succeed("true", options=f"report={tmp_path}/r.json")
    names = json.loads((tmp_path / "r.json").read_text())["options"]
    assert {f"--{name.replace('_', '-')}=" for name in names} < set(offers(f"{command} --"))
