"""Print the speed and memory figures: python tests/benchmarks/run.py [part of a name ...]"""

import sys
from pathlib import Path

from harness import cases_in, measure

from symimp.progress import track
from symimp.render.tables import text_table

HEADER = ("Case", "Time", "Memory", "Baseline", "Speed-up", "Target")


def shown(measurement):
    return measurement.failure or f"{measurement.seconds:.3g} s"


def row(path, position, case):
    own = measure(path, position, "run", case.limit)
    memory = "" if own.failure else f"{own.megabytes:.0f} MB"
    if case.baseline is None:
        return own, (case.name, shown(own), memory, "", "", case.target)
    base = measure(path, position, "baseline", case.baseline_limit)
    comparable = base.seconds and not own.failure
    ratio = f"{'over ' if base.failure else ''}{base.seconds / own.seconds:,.2f}x" if comparable else ""
    return own, (case.name, shown(own), memory, shown(base), ratio, case.target)


def main(filters):
    paths = [path for path in sorted(Path(__file__).parent.glob("*.py")) if path.stem not in ("harness", "run")]
    chosen = [
        (path, position, case)
        for path in paths
        for position, case in enumerate(cases_in(path))
        if not filters or any(word.lower() in f"{path.stem} {case.name}".lower() for word in filters)
    ]
    if not chosen:
        sys.exit("No case has such a name.")
    measurements, rows = zip(*(row(*entry) for entry in track(chosen, "Benchmarks")), strict=True)
    print(text_table(HEADER, rows, "lrrrrl", 140))
    sys.exit(any(measurement.failure for measurement in measurements))


if __name__ == "__main__":
    main(sys.argv[1:])
