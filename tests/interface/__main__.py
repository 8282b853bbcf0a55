"""make renew-baselines: promises what is new in today's interface. It takes no promise back."""

import sys

from . import BASELINES, PARTS, baseline, breaches

facts = {part: find_facts() for part, find_facts in PARTS.items()}
if broken := [line for part in PARTS for line in breaches(baseline(part), facts[part])]:
    sys.exit("\n".join(broken))
for part in PARTS:
    print(f"{part}: {len(facts[part] - baseline(part))} added")
    (BASELINES / f"{part}.txt").write_text("".join(f"{fact}\n" for fact in sorted(facts[part])))
