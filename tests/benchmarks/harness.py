"""Times a case and its baseline, each in a fresh process."""

import importlib.util
import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import FunctionType, MethodType
from typing import NamedTuple

# The cases share their data with the tests.
sys.path.append(str(Path(__file__).parents[1]))


@dataclass(frozen=True)
class Case:
    """`run` and `baseline` take no arguments and are timed whole, child processes included.

    To leave set-up such as imports out of the time, do it first and return a function: then only that is timed.
    To report a time of your own, such as a median, return it as a float.
    """

    name: str
    run: Callable[[], object]
    baseline: Callable[[], object] | None = None
    target: str = ""
    limit: float = 300
    baseline_limit: float = 60


class Measurement(NamedTuple):
    """With a `failure`, `seconds` is the limit that was passed, or None."""

    seconds: float | None
    megabytes: float | None = None
    failure: str | None = None


def cases_in(path):
    spec = importlib.util.spec_from_file_location(f"benchmark_{Path(path).stem}", path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return getattr(module, "CASES", [])


def measure(path, position, role, limit):
    """Run the `role`, "run" or "baseline", of one case of a module."""
    command = [sys.executable, __file__, str(path), str(position), role]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit, check=False)
    except subprocess.TimeoutExpired:
        return Measurement(limit, failure=f"over {limit:g} s")
    if done.returncode:
        return Measurement(None, failure=(done.stderr.strip().splitlines() or ["killed"])[-1][:60])
    return Measurement(*json.loads(done.stdout.splitlines()[-1]))


def _timed(function):
    start = time.perf_counter()
    result = function()
    seconds = time.perf_counter() - start
    if isinstance(result, float):
        return result
    return _timed(result) if isinstance(result, FunctionType | MethodType | partial) else seconds


def _peak_megabytes():
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    module_path, case_position, case_role = sys.argv[1:]
    case = cases_in(module_path)[int(case_position)]
    print("\n" + json.dumps([_timed(getattr(case, case_role)), _peak_megabytes()]))
