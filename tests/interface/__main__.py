"""make renew-baselines: records today's interface, and lists what that breaks."""

from . import BASELINES, PARTS

for part, find_facts in PARTS.items():
    path = BASELINES / f"{part}.txt"
    old, new = set(path.read_text().splitlines()), find_facts()
    path.write_text("".join(f"{fact}\n" for fact in sorted(new)))
    print(f"{part}: {len(new - old)} added, {len(old - new)} broken")
    for fact in sorted(old - new):
        print(f"    {fact}")
