"""Runs plans in a QEMU guest that has swap, two nodes with processors and one without."""

from dataclasses import replace
from pathlib import Path
from random import Random

from guest import Machine, Node, Outcome, run_in_guest, shell
from harness import BUILD

from soak.plan import FAULTY_PRELOAD, PRELOAD, PROGRAM, Plan

PLANS_PER_BOOT = 4
PATIENCE_SECONDS = 240
MACHINE = Machine(nodes=[Node(1, 1024), Node(1, 1024), Node(0, 256)], swap_mib=256)


def guest_plan(seed: int) -> Plan:
    """Leans towards what only a guest can show, and leaves out the checks that are slow there."""
    random = Random(f"{seed} guest")
    plan = Plan.of(seed)
    options = plan.options | {
        "numa": random.choice(["local", "migrate"]),
        "cold_pages": random.choice(["pageout", "node:2"]),
        "sensor": random.choice(["accessed", "mprotect"]),
        "cold_after": "200ms",
        "stress": "off",
        "verify": "off",
    }
    return replace(plan, seconds=8, options=options)


def unpack(outcome: Outcome, folder: Path) -> str | None:
    for name, contents in outcome.files.items():
        (folder / name).write_bytes(contents)
    (folder / "stdout").write_text(outcome.stdout)
    (folder / "stderr").write_text(outcome.stderr)
    return f"exit status {outcome.status}" if outcome.status else None


def run_there(plans: list[Plan], folders: list[Path]) -> list[str | None]:
    """Like run_here, for each. A run that hangs is killed, and leaves no stacks."""
    commands = [
        shell(f'exec timeout -s KILL {PATIENCE_SECONDS} env "$@"',
              *(f"{name}={value}" for name, value in plan.variables(Path(".")).items()),
              *plan.command())
        for plan in plans
    ]
    outcomes = run_in_guest(BUILD, MACHINE, commands, bring=[PROGRAM, PRELOAD, FAULTY_PRELOAD],
                            timeout_seconds=PATIENCE_SECONDS * (len(plans) + 1))
    return list(map(unpack, outcomes, folders))
