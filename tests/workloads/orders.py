"""Builds orders, sends them through JSON, indexes them, and keeps replacing some."""

import json
import random
import sys
import zlib
from collections import Counter, defaultdict

ORDERS = 34_000
rng = random.Random(1)


def new_order(number):
    items = [
        {"sku": f"sku-{rng.getrandbits(12)}", "count": 1 + i, "price": rng.getrandbits(14) / 100}
        for i in range(1 + number % 5)
    ]
    customer = f"customer-{rng.getrandbits(13)}"
    return {"number": number, "customer": customer, "items": items, "note": "n" * (number % 300)}


orders = [json.loads(json.dumps(new_order(number))) for number in range(ORDERS)]
sys.stdin.read()

for number in range(ORDERS):
    orders[rng.randrange(ORDERS)] = new_order(number)

by_customer = defaultdict(list)
for order in orders:
    for item in order["items"]:
        by_customer[order["customer"]].append((item["sku"], item["count"] * item["price"]))
lines = sorted(
    f"{customer} {sku} {amount:.2f}"
    for customer, purchases in by_customer.items()
    for sku, amount in purchases
)
print(Counter(line.split()[1] for line in lines).most_common(3))
print(len(lines), zlib.crc32("\n".join(lines).encode()))
