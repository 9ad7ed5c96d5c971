"""The long run: python -m tests.exact [--cases N] [--seed S] [KIND ...]"""

import argparse
import sys
from collections import Counter

from tests.exact.harness import all_families, run

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("kinds", nargs="*")
parser.add_argument("--cases", type=int, default=20_000, help="in all, shared among the families")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--forged", type=int, default=2, help="altered fields for each case")
options = parser.parse_args()

families = [f for f in all_families() if not options.kinds or f.kind in options.kinds]
total, is_false = Counter(), False
for family in families:
    try:
        statuses = run(family, -(-options.cases // len(families)), options.seed, options.forged)
    except Exception as error:
        is_false = True
        print(f"{family.kind}: FAILED {error!r}", *getattr(error, "__notes__", ()), flush=True)
    else:
        total += statuses
        print(f"{family.kind}: {dict(statuses)}", flush=True)
print(f"{total.total():,} cases: {dict(total)}")
sys.exit(is_false)
