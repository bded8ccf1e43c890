"""python -m benchmarks [NAME ...] runs those named, or all but the long ones.

Those with a target give `rows()`, which are printed last, as one table. The others print their own figures.
"""

import sys
from importlib import import_module

from benchmarks.table import print_table

TARGETS = ("simulator", "routes", "setups", "memory", "failover", "scale", "hundred")
OTHERS = ("growth", "database", "summaries", "prediction", "proportioning", "importing")
LONG = ("overload", "soak")
NAMES = OTHERS + TARGETS

chosen, rows = sys.argv[1:] or NAMES, []
if unknown := [name for name in chosen if name not in NAMES + LONG]:
    sys.exit(f"no benchmark is named {unknown[0]}; choose from {', '.join(NAMES + LONG)}")
for name in chosen:
    module = import_module(f"benchmarks.{name}")
    print(f"\n== {name}: {(module.__doc__ or '').splitlines()[0]}", flush=True)
    if hasattr(module, "rows"):
        rows += module.rows()
    else:
        module.main()
if rows:
    print()
    print_table(rows)
