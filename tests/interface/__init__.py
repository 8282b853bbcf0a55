"""What users may rely on, as facts of one line each. A baseline holds those of the last release:
new facts may join them, but none may go or change."""

import re
from pathlib import Path

from harness import BUILD, PRELOAD, SOURCE

from . import binary, command, reports

BASELINES = Path(__file__).parent
LIBRARIES = BUILD / ".libs" / "libhotheap.so", PRELOAD

PARTS = {
    "header": lambda: binary.header_facts(SOURCE / "include" / "hotheap.h"),
    "symbols": lambda: set().union(*map(binary.symbol_facts, LIBRARIES)),
    "command": lambda: command.command_facts() | command.option_facts(),
    "reports": lambda: (reports.key_facts(reports.schema()) | reports.diff_facts()
                        | reports.note_facts() | reports.fixture_facts()),
}


def baseline(part: str) -> set[str]:
    return set((BASELINES / f"{part}.txt").read_text().splitlines())


def breaches(promised: set[str], facts: set[str]) -> list[str]:
    """A symbol version is closed once it is promised: with a new name in it, a program could be
    loaded with an older library that lacks the name."""
    closed = {version for fact in promised for version in re.findall(r"@HOTHEAP_\S+:", fact)}
    late = {fact for fact in facts - promised if any(version in fact for version in closed)}
    return [*(f"no longer true: {fact}" for fact in sorted(promised - facts)),
            *(f"needs a new symbol version: {fact}" for fact in sorted(late))]
