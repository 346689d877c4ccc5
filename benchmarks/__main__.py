import os
import sys
from importlib import import_module

GROUPS = (
    "building",
    "sizes",
    "choosing",
    "ties",
    "rules",
    "roommates",
    "reading",
    "questions",
    "publishing",
    "seasons",
    "starting",
    "page",
    "app",
    "peers",
)

os.environ.setdefault("ALLSTABLE_JIT", "always")
if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"There is no group {', '.join(unknown)}. The groups are {', '.join(GROUPS)}.")
print("| Work | Measured | Target |\n| --- | --- | --- |")
for group in sys.argv[1:] or GROUPS:
    import_module(f"benchmarks.{group}").main()
