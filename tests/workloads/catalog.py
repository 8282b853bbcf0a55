"""catalog.py [SECONDS]: loads records, prints "ready", then reads one field of each, over and over.

After SECONDS, if given, it prints a checksum and exits. Run it with PYTHONMALLOC=malloc.
"""
import gc
import math
import sys
import time

gc.disable()  # Python's own cycle collector would touch every object.
seconds = float(sys.argv[1]) if len(sys.argv) > 1 else math.inf


class Record:
    __slots__ = ("price", "name", "tags", "notes")


records = []
for i in range(400_000):
    record = Record()
    record.price = i * 1.5
    record.name = f"customer-{i}"
    record.tags = (str(i), i + 1000, (i,))
    record.notes = [i * 0.5, i * 0.25, i * 0.1, "x" * (i % 200)]
    records.append(record)
print("ready", flush=True)
deadline = time.monotonic() + seconds
while True:
    total = sum(record.price for record in records)
    if time.monotonic() >= deadline:
        break
print(f"checksum {total:.0f}")
