"""What users may rely on, as facts of one line each. A baseline holds those of the last release:
new facts may join them, but none may go or change."""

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
