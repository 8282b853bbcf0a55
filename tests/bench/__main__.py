"""Runs the chosen suites, and prints each one's section as soon as it is complete."""

import sys
import tempfile
from pathlib import Path

from bench import arguments, charts, machine, markdown
from bench.contenders import verify
from bench.model import BenchError, Workspace
from bench.rounds import run_suite


def run_plan(plan: arguments.Plan, workspace: Workspace) -> bool:
    """Returns whether every run succeeded."""
    for contender in plan.contenders:
        verify(workspace, contender)
    print(f"# Benchmarks\n\n{machine.describe()}\n\n{markdown.LEGEND}", flush=True)
    succeeded = True
    for suite in plan.suites:
        lineup = suite.lineup(plan.contenders)
        if contenders := [c for c in lineup if suite.has_peers or not c.is_peer]:
            results = run_suite(workspace, suite, contenders)
            print(f"\n{markdown.section(suite, results, contenders)}", flush=True)
            if plan.charts:
                charts.draw(plan.charts, suite, results, contenders)
            succeeded &= not results.failures
    return succeeded


def main() -> None:
    plan = arguments.parse()
    try:
        with tempfile.TemporaryDirectory(prefix="hotheap-bench-") as scratch:
            sys.exit(0 if run_plan(plan, Workspace(plan.build, Path(scratch))) else 1)
    except BenchError as error:
        sys.exit(f"bench: {error}")


if __name__ == "__main__":
    main()
