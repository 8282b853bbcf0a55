"""Runs CPython's whole test suite on glibc and under each sensor, and compares every outcome.

Results are kept per module and per build of the library, so a second run goes on where the first
stopped. A module on which the sides disagree is run again, alone, on all of them.
"""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from itertools import chain
from pathlib import Path

from harness import BUILD, PRELOAD
from workloads.command import Command
from workloads.programs import PYTHON, python_script
from workloads.trial import Trial

MOST_ROUNDS = 3
MODULE_SECONDS = int(os.environ.get("CPYTHON_MODULE_SECONDS", 900))  # then its stacks are printed

# A network namespace holds in neither the system log's socket nor vsock.
LEFT_OUT_MODULES = {"test_syslog"}
LEFT_OUT_TESTS = ["*VSOCK*", *os.environ.get("CPYTHON_IGNORE", "").split()]

# Only loopback, and then no privilege: as root, the suite sets the clock and the host's name.
ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-ec",
            'PATH=$PATH:/usr/sbin ip link set lo up; exec "$@"', "sh",
            "unshare", "--map-user=1000", "--map-group=1000"]

SIDES = {"glibc": (False, False), "accessed": (True, False), "mprotect": (True, True)}

# These stand among the tests for a module's verdict, and for how the process of a batch ended.
MODULE, PROCESS = "(module)", "(process)"
UNFINISHED = "unfinished"


@dataclass(frozen=True)
class Run:
    outcomes: dict[str, str]
    faults: int  # those of a batch count for its first module


Round = dict[str, Run]  # by side


def all_modules() -> list[str]:
    listing = subprocess.run([PYTHON, "-m", "test", "--list-tests"], capture_output=True, text=True)
    if listing.returncode != 0:
        sys.exit("CPython's tests are missing: install the package libpython3.11-testsuite")
    return sorted(set(listing.stdout.split()) - LEFT_OUT_MODULES)


def run_in_one_process(modules: list[str], trial: Trial) -> list[Run]:
    script = python_script("cpython_regrtest.py")
    words = [*ISOLATED, *script.words, trial.folder, "--use=none", f"--timeout={MODULE_SECONDS}",
             *(f"--ignore={pattern}" for pattern in LEFT_OUT_TESTS), *modules]
    try:
        # Some tests use fixed names in both folders. The path is short, for the sake of sockets.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            command = Command(words, {**script.variables, "TMPDIR": scratch, "HOME": scratch})
            outcome = trial.run(command, timeout_seconds=MODULE_SECONDS * (len(modules) + 1))
        ending = f"exit status {outcome.status}"
    except subprocess.TimeoutExpired:
        ending = "hung"

    def outcomes_of(module: str) -> dict[str, str]:
        path = trial.folder / f"{module}.json"
        outcomes = json.loads(path.read_text()) if path.exists() else {MODULE: UNFINISHED}
        return outcomes | ({PROCESS: ending} if module == modules[-1] else {})

    return [Run(outcomes_of(module), trial.faults() if module == modules[0] else 0)
            for module in modules]


def disagreements(round_: Round) -> set[str]:
    """A module that no side has finished is one too, since nothing was compared."""
    runs = [run.outcomes for run in round_.values()]
    return {test for test in set().union(*runs)
            if len({run.get(test) for run in runs}) > 1 or runs[0][test] == UNFINISHED}


def differences(rounds: list[Round]) -> set[str]:
    """The tests on which the sides have never agreed."""
    return set.intersection(*map(disagreements, rounds))


class Ledger:
    """A folder with the rounds of each module, and the logs of those with a disagreement."""

    def __init__(self, folder: Path):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def rounds(self, module: str) -> list[Round]:
        record = self.folder / f"{module}.json"
        kept = json.loads(record.read_text()) if record.exists() else []
        return [{side: Run(**run) for side, run in round_.items()} for round_ in kept]

    def add(self, module: str, round_: Round) -> None:
        draft = self.folder / f"{module}.new"
        draft.write_text(json.dumps([*self.rounds(module), round_], default=asdict))
        draft.replace(draft.with_suffix(".json"))

    def run_round(self, modules: list[str]) -> None:
        logs = self.folder / f"{modules[0]}.{len(self.rounds(modules[0])) + 1}"
        shutil.rmtree(logs, ignore_errors=True)
        trials = [Trial(logs, *how) for how in SIDES.values()]
        with ThreadPoolExecutor(len(trials)) as pool:
            runs_by_side = list(pool.map(partial(run_in_one_process, modules), trials))
        rounds = [dict(zip(SIDES, runs)) for runs in zip(*runs_by_side)]
        for module, round_ in zip(modules, rounds):
            self.add(module, round_)
        if not any(map(disagreements, rounds)):
            shutil.rmtree(logs)

    def settle(self, batch: list[str]) -> list[str]:
        if new := [module for module in batch if not self.rounds(module)]:
            self.run_round(new)
        for module in batch:
            while differences(rounds := self.rounds(module)) and len(rounds) < MOST_ROUNDS:
                self.run_round([module])
        return batch


def print_disagreements(module: str, rounds: list[Round]) -> None:
    lasting = differences(rounds)
    for test in sorted(set().union(*map(disagreements, rounds))):
        print(f"{'DIFFERS' if test in lasting else 'unsteady'}: {module}: {test}")
        for side in SIDES:
            outcomes = (round_[side].outcomes.get(test, "not run") for round_ in rounds)
            print(f"    {side}: {', '.join(outcomes)}", flush=True)


def print_totals(last_rounds: list[Round]) -> None:
    for side in SIDES:
        runs = [round_[side] for round_ in last_rounds]
        counts = Counter(outcome for run in runs
                         for test, outcome in run.outcomes.items() if test not in (MODULE, PROCESS))
        totals = ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())
        print(f"{side}: {totals}; {sum(run.faults for run in runs)} faults taken by the sensor")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*", help="by default, all")
    parser.add_argument("-j", "--jobs", type=int, default=2, help="batches at a time")
    parser.add_argument("-b", "--batch", type=int, default=10, help="modules to a process")
    arguments = parser.parse_args()
    modules = arguments.modules or all_modules()
    if subprocess.run([*ISOLATED, "true"]).returncode != 0:
        sys.exit("the suite runs only in a network namespace, and none can be made here")
    ledger = Ledger(BUILD / "cpython-suite" / hashlib.sha256(PRELOAD.read_bytes()).hexdigest()[:12])
    print(f"{len(modules)} modules; results and logs are in {ledger.folder}", flush=True)

    size = arguments.batch
    batches = [modules[start:start + size] for start in range(0, len(modules), size)]
    results = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for module in chain.from_iterable(pool.map(ledger.settle, batches)):
            results.append(ledger.rounds(module))
            print_disagreements(module, results[-1])
    print_totals([rounds[-1] for rounds in results])
    differing = sum(bool(differences(rounds)) for rounds in results)
    print(f"{differing} of {len(modules)} modules differ")
    if not any("passed" in rounds[-1]["glibc"].outcomes.values() for rounds in results):
        sys.exit("no test passed on glibc, so the comparison says nothing")
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())
