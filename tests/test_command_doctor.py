"""hotheap doctor tells what works by trying it, and survives whatever it meets."""

import re
from pathlib import Path

import pytest
from guest import Machine, Node, run_in_guest
from harness import BUILD, COMMAND, PRELOAD, run
from hazard_support import require_namespaces
from workloads.command import Command

NUMA_CALLS = ["get_mempolicy", "mbind", "move_pages", "sched_setaffinity"]


def findings_in(result):
    """Each check's verdict and text."""
    rows = re.findall(r"^  (yes|no) +(\S.*?)  +(.*(?:\n {26}.*)?)", result.stdout, re.M)
    assert not result.stderr and len(rows) == 17
    return {name: (verdict == "yes", text) for verdict, name, text in rows}


def examine(*wrapper):
    result = run(*wrapper, COMMAND, "doctor", preload=False)
    return result.returncode, findings_in(result)


def failing(findings):
    return {name for name, (works, _) in findings.items() if not works}


@pytest.fixture(scope="module")
def usual():
    status, findings = examine()
    assert status == 0
    return findings


@pytest.fixture
def filtered(build):
    return lambda action, *calls: examine(build("programs/filtered.c", "-static"), action,
                                          ",".join(calls))


def test_finds_what_the_other_tests_rely_on(usual):
    assert not failing(usual) & {"library", "call stacks", "background thread", "hotheap top",
                                 "managed heap", "leak search", "sensor=accessed",
                                 "sensor=mprotect"}
    assert usual["library"][1] == str(PRELOAD.resolve())


def test_agrees_with_the_kernel_about_swap(usual):
    devices = Path("/proc/swaps").read_text()
    assert ("there is no swap" in usual["swap"][1]) == (devices.count("\n") == 1)
    assert ("no zram device" in usual["zram"][1]) == ("/dev/zram" not in devices)


@pytest.mark.parametrize("action, cause", [("refuse", "Operation not permitted"),
                                           ("kill", "filter kills the process")])
class TestFilters:
    def test_numa_calls(self, filtered, usual, action, cause):
        status, findings = filtered(action, *NUMA_CALLS)
        assert status == 0
        assert failing(findings) - failing(usual) <= {*NUMA_CALLS, "placement", "memory-only node"}
        for call in NUMA_CALLS:
            works, text = findings[call]
            assert not works and cause in text and f"to enable: allow {call} in" in text

    def test_madvise(self, filtered, action, cause):
        status, findings = filtered(action, "madvise")
        assert status == 1
        for name in "sensor=accessed", "swap", "huge pages":
            works, text = findings[name]
            assert not works and cause in text and "allow madvise in" in text

    def test_one_call_of_many(self, filtered, usual, action, cause):
        _, findings = filtered(action, "process_vm_readv", "memfd_create")
        assert failing(findings) - failing(usual) - {"placement"} == {"leak search"}
        text = findings["leak search"][1]
        assert cause in text and "process_vm_readv" in text


@pytest.mark.parametrize("action", ["refuse", "kill", "kill_thread"])
def test_a_thread_without_descriptors_of_its_own(filtered, action):
    status, findings = filtered(action, "close_range", "unshare")
    assert status == 1 and "allow close_range" in findings["background thread"][1]


def test_without_processes(filtered):
    status, findings = filtered("refuse", "clone")
    assert status == 1 and all("not tried" in text for _, text in findings.values())


def test_without_proc_and_sys():
    require_namespaces()
    script = 'mount -t tmpfs none /proc; mount -t tmpfs none /sys; exec "$@"'
    status, findings = examine("unshare", "-rm", "sh", "-ec", script, "sh")
    assert status == 1 and findings["library"][0] and findings["background thread"][0]
    for name in "sensor=accessed", "sensor=mprotect", "managed heap", "leak search", "hotheap top":
        assert not findings[name][0] and "mount -t proc" in findings[name][1]
    assert "mount -t sysfs" in findings["placement"][1]


def test_a_machine_with_every_tier():
    machine = Machine([Node(memory_mib=256), Node(cpus=0, memory_mib=128)], swap_mib=32)
    libnuma = Path(run("gcc", "-print-file-name=libnuma.so.1", preload=False).stdout.strip())
    (outcome,) = run_in_guest(BUILD, machine, [Command([COMMAND, "doctor"])],
                              bring=[libnuma.parent.resolve() / libnuma.name])
    findings = findings_in(outcome)
    assert not failing(findings) & {"swap", "zram", "memory-only node", "placement", *NUMA_CALLS}
    assert "cold_pages=node:1" in findings["memory-only node"][1]


def test_takes_no_arguments():
    result = run(COMMAND, "doctor", "swap", preload=False)
    assert result.returncode == 2 and "'swap'" in result.stderr
