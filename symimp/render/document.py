"""A whole LaTeX document around a result."""

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper, margin=25mm]{geometry}
\usepackage{amsmath, amssymb, array, booktabs, longtable}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{\medskipamount}
\setlength{\emergencystretch}{3em}
"""


def standalone(body: str) -> str:
    """A document that pdflatex compiles with standard packages only."""
    return f"{_PREAMBLE}\\begin{{document}}\n\n{body.strip()}\n\n\\end{{document}}\n"
