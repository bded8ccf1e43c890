"""python -m benchmarks [NAME ...] runs those named, or all but the long ones."""

import sys
from importlib import import_module

NAMES = ("simulator", "memory", "database", "summaries", "prediction", "proportioning", "importing")
LONG = ("overload", "soak")

chosen = sys.argv[1:] or NAMES
if unknown := [name for name in chosen if name not in NAMES + LONG]:
    sys.exit(f"no benchmark is named {unknown[0]}; choose from {', '.join(NAMES + LONG)}")
for name in chosen:
    module = import_module(f"benchmarks.{name}")
    print(f"\n== {name}: {(module.__doc__ or '').splitlines()[0]}", flush=True)
    module.main()
