"""A slice of CPython's own tests has the same outcomes under the preload as on glibc.

The sensor is at work in the test process before the first test starts. Left out are tests that
resolve a name or use an address other than loopback, and tests that race against a clock.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from long_tests import long_but_for
from workloads.programs import python_script
from workloads.trial import Trial

# test_socket is named class by class, because much of it looks up hosts.
SOCKET_CLASSES = """
    BasicTCPTest BasicUDPTest BasicSocketPairTest BufferIOTest CmsgMacroTests InheritanceTest
    *FileObjectClassTestCase Sendmsg*UDPTest Recvmsg*UDPTest SendmsgTCPTest Recvmsg*TCPTest
    SendmsgUnixStreamTest Recvmsg*UnixStreamTest Recvmsg*SCMRightsStreamTest SendRecvFdsTests
    TCPCloserTest TestExceptions
"""

# Their verdict depends on how soon a thread or a child is scheduled.
CLOCK_RACES = """
    -*[tT]imeout* -*.test_interrupted_timed_acquire -test_threading.BarrierTests
    -test_signal.StressTest -test_signal.ItimerTest -test_signal.SiginterruptTest
"""

SLICES = {
    "threads": """
        test_thread test_threading test_threading_local test_threadedtempfile test_queue
    """,
    "fork": """
        test_fork1 test_wait3 test_wait4 test_os.ForkTests test_os.ExecTests test_os.PidTests
        test_os.SpawnTests test_posix.TestPosixSpawn*
    """,
    "subprocess": "test_subprocess",
    "signals": "test_signal test_threadsignals",
    "sockets": " ".join(f"test_socket.{name}" for name in SOCKET_CLASSES.split()),
    "ctypes": "test_ctypes test_mmap",
    "containers": """
        test_array test_bytes test_collections test_deque test_dict test_gc test_heapq test_list
        test_memoryview test_ordered_dict test_set test_struct
    """,
}


def outcomes_of(trial, patterns):
    path = trial.folder / "outcomes.json"
    runner = python_script("cpython_tests.py")
    result = trial.run(replace(runner, words=[*runner.words, path, *patterns]))
    log = result.stderr.decode(errors="replace")[-6000:]
    assert result.status == 0, log
    return json.loads(path.read_text()), log


@pytest.mark.parametrize("name", long_but_for(SLICES, "threads", "fork", "signals", "sockets", "ctypes"))
def test_same_outcomes_as_on_glibc(name, tmp_path):
    profiled = Trial(tmp_path, preload=True, profiles=True)
    trials = Trial(tmp_path, preload=False), Trial(tmp_path, preload=True), profiled
    patterns = (SLICES[name] + CLOCK_RACES).split()
    # These tests mostly sleep, so the runs go side by side.
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(outcomes_of, trial, patterns) for trial in trials]
    (expected, glibc_log), *others = (run.result() for run in runs)
    assert list(expected.values()).count("passed") > len(expected) / 2, glibc_log
    for actual, log in others:
        assert actual == expected, f"on glibc:\n{glibc_log}\nunder the preload:\n{log}"
    assert profiled.faults() > 0
