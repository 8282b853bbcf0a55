"""SIGKILL, at any moment, leaves a whole report."""

import time

from hazard_support import load
from top_support import Watched, wait_until


def test_the_last_periodic_report_is_whole(build, tmp_path):
    for attempt in range(20):
        folder = tmp_path / str(attempt)
        folder.mkdir()
        report = folder / "report"
        # It writes one report after another, so the signal often finds it at work.
        with Watched(build("programs/watched.c"),
                     options=f"report={report},report_interval=0.001ms") as process:
            process.do("upload")
            wait_until(lambda: report.exists() and load(report)["totals"]["live_bytes"] > 1 << 20)
            time.sleep(attempt / 1000)
            process.kill()
            process.wait()
        assert load(report)["process"]["reason"] == "interval"
        assert {path.name for path in folder.iterdir()} <= {"report", f"report.{process.pid}.tmp"}
