"""Real programs do the same while their leaks are found, or are poisoned and freed."""

import pytest
from test_real_programs import memcached_session, redis_session
from workloads.programs import PROGRAMS
from workloads.trial import Trial

MODES = {
    "find-leaks": "gc=find-leaks,gc_interval=200ms",
    "reclaim": "gc=reclaim,stress=on,gc_interval=50ms",
}


def check_unchanged(session, tmp_path, monkeypatch):
    expected = session(Trial(tmp_path, preload=False))
    for mode, options in MODES.items():
        monkeypatch.setenv("HOTHEAP_TEST_OPTIONS", options)
        trial = Trial(tmp_path / mode, preload=True)
        assert session(trial) == expected, mode
        reports = [report["gc"] for report in trial.reports()]
        assert any(gc["final"] and gc["collections"] > 1 for gc in reports), reports


@pytest.mark.parametrize("name", PROGRAMS)
def test_program_is_unchanged(name, tmp_path, monkeypatch):
    command = PROGRAMS[name](tmp_path)
    check_unchanged(lambda trial: trial.run(command, hold=False), tmp_path, monkeypatch)


@pytest.mark.parametrize("session", [redis_session, memcached_session], ids=["redis", "memcached"])
def test_server_is_unchanged(session, tmp_path, monkeypatch):
    check_unchanged(session, tmp_path, monkeypatch)
