"""Compiles LaTeX, for the tests of every report."""

import re
import shutil
import subprocess

import pytest

needs_pdflatex = pytest.mark.skipif(shutil.which("pdflatex") is None, reason="pdflatex is not installed")


def in_article(body, document_class="article"):
    """A document as an author might have it: narrow text, and only the packages that the manual names."""
    packages = r"\usepackage{amsmath,amssymb,array,booktabs,longtable}"
    return f"\\documentclass{{{document_class}}}\n{packages}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


def faults(document, folder):
    """The errors and overfull lines that pdflatex reports, each with the source line that it names."""
    (folder / "paper.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "-draftmode", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=300)
    lines = document.splitlines()
    found = [
        f"{match[0]}: {lines[int(match[1]) - 1][:200] if match[1] else ''}"
        for match in re.finditer(r"^(?:Overfull \\hbox(?:.*?lines? (\d+))?.*|! .*\n.*\n.*)", done.stdout, re.MULTILINE)
    ]
    return found or ([f"pdflatex ended with status {done.returncode}"] if done.returncode else [])
