"""What the tests of the managed heap share."""

import re

from harness import SOURCE

PROGRAMS = SOURCE / "tests/programs/managed"

# Young collections come only when moving.h asks for one, and are not cut short by the clock.
# Without lazy relocation there are no locality cycles.
ON_DEMAND = "young=on,young_size=64M,pause_target=1s,lazy_relocate=off,verify=1"


def scenarios(*programs):
    return [
        (program, name)
        for program in programs
        for name in re.findall(r"\bSCENARIO\((\w+)\)", (PROGRAMS / f"{program}.c").read_text())
    ]
