"""The unit in docs/deployment.md, with its filter, its environment and its view of /proc."""

import re
import sys

import pytest
from documents import select
from harness import PRELOAD, succeed
from hazard_support import load, note_codes, require_namespaces

(UNIT,) = select(argument="app.service")

CONFINE = """
import errno, os, seccomp, sys
error, calls, *command = sys.argv[1:]
rules = seccomp.SyscallFilter(seccomp.ERRNO(getattr(errno, error)))
for call in calls.split():
    if seccomp.resolve_syscall(seccomp.Arch.NATIVE, call) >= 0:
        rules.add_rule(seccomp.ALLOW, call)
rules.load()
os.execvp(command[0], command)
"""


def setting(name):
    return " ".join(re.findall(rf"^{name}=(.*)", UNIT.text, re.M))


def system_calls(group):
    members = re.findall(r"^ +([@\w-]+)$", succeed("systemd-analyze", "syscall-filter", group,
                                                   preload=False), re.M)
    return [call for name in members for call in (system_calls(name) if name[0] == "@" else [name])]


@pytest.fixture(scope="module")
def confined():
    calls = system_calls(setting("SystemCallFilter"))
    assert "madvise" in calls
    return sys.executable, "-c", CONFINE, setting("SystemCallErrorNumber"), " ".join(calls)


@pytest.mark.parametrize("option, awaited", [
    ("sensor=accessed", "probes"),
    ("sensor=mprotect", "watches"),
    ("gc=find-leaks", "collections"),
])
def test_the_library_works_in_the_unit(build, confined, tmp_path, option, awaited):
    require_namespaces()
    (tmp_path / "app").mkdir()
    variables = setting("Environment").replace("%S", str(tmp_path)).replace("%%", "%")
    assert variables.endswith(".json")
    mount = f"mount -t proc -o hidepid={setting('ProtectProc')},subset={setting('ProcSubset')}"
    # The program is the first process of its namespace.
    report = tmp_path / "app/heap-1.json"
    succeed("unshare", "-rmpf", "sh", "-ec", f'{mount} proc /proc; exec "$@"', "sh", *confined,
            "env", *f"{variables},report_interval=100ms,{option}".split(),
            build("programs/hazards/service.c"), report, awaited,
            preload=False, env={"LD_LIBRARY_PATH": str(PRELOAD.parent)})
    assert load(report)["process"]["reason"] == "exit"
    assert note_codes(report) == set()
