"""The guest harness gives a test the machine that it asked for, and each command's own results."""

import pytest
from guest import Machine, Node, Outcome, run_in_guest, shell
from harness import BUILD, PRELOAD, SOURCE
from workloads.command import Command

NODES = [Node(cpus=1, memory_mib=256), Node(cpus=2, memory_mib=128), Node(cpus=0, memory_mib=128)]
README = SOURCE / "README.md"

COMMANDS = {
    "fails": shell(r"echo out; echo err >&2; printf '\0\r\n\377' >left; exit 3"),
    "killed": shell("kill -KILL $$"),
    "nodes": shell("cd /sys/devices/system/node; cat has_memory node?/cpulist"),
    "balancing": shell("cat /proc/sys/kernel/numa_balancing"),
    "preloaded": Command(["cat", "/proc/self/maps"], {"LD_PRELOAD": str(PRELOAD)}),
    "inputs": Command(["cat", README, "-"], stdin=README),
}


@pytest.fixture(scope="module")
def outcomes() -> dict[str, Outcome]:
    results = run_in_guest(BUILD, Machine(NODES), list(COMMANDS.values()))
    return dict(zip(COMMANDS, results))


def test_each_command_has_its_own_status_output_and_files(outcomes):
    assert outcomes["fails"] == Outcome(3, "out\n", "err\n", {"left": b"\0\r\n\xff"})
    assert outcomes["killed"] == Outcome(128 + 9, "", "", {})


def test_the_nodes_are_as_asked_and_the_kernel_does_not_balance_them(outcomes):
    assert outcomes["nodes"].stdout.splitlines() == ["0-2", "0", "1-2", ""]
    assert outcomes["balancing"].stdout == "0\n"


def test_programs_come_along_with_their_libraries_and_inputs(outcomes):
    assert str(PRELOAD) in outcomes["preloaded"].stdout and not outcomes["preloaded"].stderr
    assert outcomes["inputs"].stdout == 2 * README.read_text()
