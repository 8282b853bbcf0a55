"""Real programs do the same while their leaks are found, or are poisoned and freed."""

import pytest
from long_tests import long_but_for
from test_real_programs import memcached_session, redis_session
from workloads.programs import PROGRAMS
from workloads.trial import Trial

MODES = {
    "find-leaks": "gc=find-leaks,gc_interval=300ms",
    "reclaim": "gc=reclaim,stress=on,gc_interval=100ms",
}


def check_unchanged(session, tmp_path, monkeypatch):
    expected = session(Trial(tmp_path, preload=False))
    for mode, options in MODES.items():
        monkeypatch.setenv("HOTHEAP_TEST_OPTIONS", options)
        trial = Trial(tmp_path / mode, preload=True)
        assert session(trial) == expected, mode
        reports = [report["gc"] for report in trial.reports()]
        assert any(gc["final"] and gc["collections"] > 1 for gc in reports), reports


@pytest.mark.parametrize("name", long_but_for(PROGRAMS, "lua", "git", "g++", "node"))
def test_program_is_unchanged(name, tmp_path, monkeypatch):
    command = PROGRAMS[name](tmp_path)
    check_unchanged(lambda trial: trial.run(command, hold=False), tmp_path, monkeypatch)


@pytest.mark.parametrize("session", long_but_for([redis_session, memcached_session], redis_session),
                         ids=["redis", "memcached"])
def test_server_is_unchanged(session, tmp_path, monkeypatch):
    check_unchanged(session, tmp_path, monkeypatch)
