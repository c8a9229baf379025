"""Whole processes, beside the import of SymPy."""

import subprocess
import sys
import time
from statistics import median

from harness import Case
from standard_cases import STANDARD_MODELS

REPEATS = 11


def timed(*arguments):
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start, done.stdout


def typical(*arguments):
    return median(timed(*arguments)[0] for _ in range(REPEATS))


def import_of_sympy():
    return typical("-c", "import sympy")


def standard_models():
    return [timed("-m", "symimp", "derive", model) for model in STANDARD_MODELS]


def median_model():
    return median(seconds for seconds, _ in standard_models())


def slowest_closed_form():
    return max(seconds for seconds, output in standard_models() if b"Closed form (" in output)


def command(*arguments, target):
    return Case(f"symimp {' '.join(arguments)}", lambda: typical("-m", "symimp", *arguments), import_of_sympy, target)


CASES = [
    command("--help", target="2x faster"),
    command("game", "[3; 2, 1, 1, 1]", target="2x faster"),
    command("derive", "x1**a1*x2**a2", target="2x as long"),
    Case("derive, median of the standard models", median_model, import_of_sympy, "2.5x as long"),
    Case("derive, slowest standard model with a closed form", slowest_closed_form, target="5 s"),
]
