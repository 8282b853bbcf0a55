"""Runs seed after seed until the time is up, and then says what has acted and what has failed."""

import argparse
import contextlib
import itertools
import random
import shlex
import shutil
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from harness import BUILD

from soak.coverage import Coverage
from soak.host import run_here
from soak.in_guest import PLANS_PER_BOOT, guest_plan, run_there
from soak.plan import Faults, Plan
from soak.verdict import PRINTED, REPORTED, REPORTED_IN_GUEST, Failure, judge

RUNS = BUILD / "soak" / "runs"


@dataclass
class Tally:
    runs: int = 0
    failed_seeds: list[int] = field(default_factory=list)
    acted: Counter[str] = field(default_factory=Counter)
    coverage: Coverage = field(default_factory=Coverage)

    def add(self, plan: Plan, folder: Path, ending: str | None) -> None:
        """Keeps the folder only if the run has failed."""
        self.runs += 1
        self.coverage.add(folder)
        try:
            self.acted += judge(plan, folder, ending)
        except Failure as failure:
            self.failed_seeds.append(plan.seed)
            settings = [f"{name}={value}" for name, value in plan.variables(folder).items()]
            print(f"FAILED seed {plan.seed}: {failure}\n  files in {folder}\n"
                  f"  env {shlex.join(settings + plan.command())}", flush=True)
        else:
            shutil.rmtree(folder)


def new_folder(plan: Plan) -> Path:
    print(f"{time.strftime('%T')} seed {plan.seed}", flush=True)
    folder = RUNS / str(plan.seed)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def seeds_for(minutes: float, first: int) -> Iterator[int]:
    end = time.monotonic() + 60 * minutes
    return itertools.takewhile(lambda _: time.monotonic() < end, itertools.count(first))


def chasing(plans: Iterator[Plan], coverage: Coverage) -> Iterator[Plan]:
    """Gives the plans that have no faults some, at just the calls that have seen none so far."""
    for plan in plans:
        yield plan if plan.faults else replace(plan, faults=Faults(1, False, coverage.spared()))


def soak_here(plans: Iterator[Plan], tally: Tally) -> None:
    for plan in plans:
        folder = new_folder(plan)
        tally.add(plan, folder, run_here(plan, folder))


def soak_guest(plans: Iterator[Plan], tally: Tally) -> None:
    while batch := list(itertools.islice(plans, PLANS_PER_BOOT)):
        folders = [new_folder(plan) for plan in batch]
        for plan, folder, ending in zip(batch, folders, run_there(batch, folders)):
            tally.add(plan, folder, ending)


def print_summary(tally: Tally, features: list[str], seconds: float) -> None:
    print("\nruns in which each acted:")
    for name in [*features, "starved", "gave up"]:
        print(f"{tally.acted[name]:6}  {name}")
    print("\nfailures injected at each site, counting one for a path in a process:")
    for site, count in tally.coverage.sites().items():
        print(f"{count:6}  {site}")
    for outcome, callers in tally.coverage.callers().items():
        print(f"\n{len(callers)} callers {outcome}:", *callers, sep="\n  ")
    print(f"\n{tally.runs} runs in {seconds:.0f} s, of which {len(tally.failed_seeds)} failed",
          *tally.failed_seeds)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="soak", description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, help="run just these")
    parser.add_argument("--minutes", type=float, default=10, help="how long to go on (10)")
    parser.add_argument("--first", type=int, default=random.getrandbits(30),
                        help="the seed to count up from")
    parser.add_argument("--guest", action="store_true",
                        help="run in QEMU, with swap and several NUMA nodes")
    parser.add_argument("--chase", action="store_true",
                        help="aim every third run at the calls that have not failed yet")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    start = time.monotonic()
    tally = Tally()
    seeds = arguments.seeds or seeds_for(arguments.minutes, arguments.first)
    plans: Iterator[Plan] = map(guest_plan if arguments.guest else Plan.of, seeds)
    if arguments.chase:
        plans = chasing(plans, tally.coverage)
    with contextlib.suppress(KeyboardInterrupt):
        (soak_guest if arguments.guest else soak_here)(plans, tally)

    features = [*REPORTED_IN_GUEST] if arguments.guest else [*REPORTED, *PRINTED]
    print_summary(tally, features, time.monotonic() - start)
    idle = [] if arguments.seeds else [name for name in features if not tally.acted[name]]
    if idle:
        print("never acted:", ", ".join(idle))
    return 1 if tally.failed_seeds or idle else 0


if __name__ == "__main__":
    sys.exit(main())
