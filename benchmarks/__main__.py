"""python -m benchmarks [NAME ...] runs those named, or all."""

import sys
from importlib import import_module

NAMES = ("simulator", "memory", "database", "summaries", "prediction", "proportioning", "importing")

chosen = sys.argv[1:] or NAMES
if unknown := [name for name in chosen if name not in NAMES]:
    sys.exit(f"no benchmark is named {unknown[0]}; choose from {', '.join(NAMES)}")
for name in chosen:
    module = import_module(f"benchmarks.{name}")
    print(f"\n== {name}: {(module.__doc__ or '').splitlines()[0]}", flush=True)
    module.main()
