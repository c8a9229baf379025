"""What `verify` found, as text, LaTeX, Markdown and JSON."""

from collections import Counter
from typing import Any

from sympy import Expr

from symimp.model.model import Model
from symimp.render.document import standalone
from symimp.render.escaping import latex_text
from symimp.render.notation import Notation
from symimp.render.pages import Equation, LatexPage, MarkdownPage, Page, Table, TextPage, joined
from symimp.render.result_json import json_text
from symimp.render.statement import Statement
from symimp.render.steps import with_measures, write_steps
from symimp.render.tables import latex_table, paragraph_column, text_table
from symimp.render.text_writer import InputWriter
from symimp.render.verdict_writers import TheoremLatex, TheoremText
from symimp.theorems.findings import Counterexample, Finding, Report

HEADER = ("Claim", "Where", "Verdict", "Scope")
SHARES = (0.40, 0.15, 0.11, 0.22)


def verdicts_text(report: Report, columns: int = 100, steps: bool = False) -> str:
    blocks = []
    if _has_a_table(report):
        rows = [(finding.name, finding.where, _verdict(finding), finding.scope) for finding in report.findings]
        blocks += [text_table(HEADER, rows, "llll", columns), _tally(report)]
    for finding in _in_detail(report, steps):
        page = TextPage(columns)
        page.writer = page.inline = TheoremText(_agents(finding))
        blocks.append(_entry(finding, page, steps or bool(finding.where)))
    return "\n\n".join(blocks)


def verdicts_latex(report: Report, whole_document: bool = False, steps: bool = False) -> str:
    """Needs amsmath, amssymb, array, booktabs and longtable."""
    blocks = []
    if _has_a_table(report):
        rows = [[latex_text(text) for text in (f.claim, f.where, _verdict(f), f.scope)] for f in report.findings]
        blocks += [latex_table(HEADER, rows, list(map(paragraph_column, SHARES)), long=True), _tally(report)]
    shown = {id(finding) for finding in _in_detail(report, steps)}
    for finding in report.findings:
        if id(finding) in shown or finding.steps:
            blocks.append(_entry(finding, _typeset(LatexPage(), finding), with_proof=True))
    body = "\n\n".join(blocks)
    return standalone(body) if whole_document else body


def verdicts_markdown(report: Report) -> str:
    blocks = []
    if _has_a_table(report):
        page = MarkdownPage()
        rows = [[page.words(text) for text in (f.claim, f.where, _verdict(f), f.scope)] for f in report.findings]
        page.table(Table("", _tally(report), HEADER, rows, "llll"))
        blocks.append(str(page))
    blocks += [_entry(f, _typeset(MarkdownPage(), f), bool(f.where)) for f in _in_detail(report, steps=False)]
    return "\n\n".join(blocks)


def verdicts_json(report: Report) -> str:
    return json_text({"format": 1, "claims": list(map(_data, report.findings)), "notes": list(report.notes)})


def _has_a_table(report: Report) -> bool:
    return len(report.findings) > 1 and bool(report.findings[0].where)


def _in_detail(report: Report, steps: bool) -> list[Finding]:
    """A survey of the whole paper explains only what does not hold."""
    return [f for f in report.findings if steps or not report.is_survey or f.verdict in ("refuted", "undecided")]


def _verdict(finding: Finding) -> str:
    return f"{finding.verdict} (erratum)" if finding.erratum else finding.verdict


def _tally(report: Report) -> str:
    counts = Counter(map(_verdict, report.findings))
    return ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items())) + "."


def _agents(finding: Finding) -> list[Expr]:
    model = finding.model
    return list(model.symbols) if isinstance(model, Model) else [model.agent] if model else []


def _typeset(page: Page, finding: Finding) -> Page:
    page.writer, page.inline = TheoremLatex(_agents(finding)), TheoremLatex(_agents(finding), style="inline")
    return page


def _entry(finding: Finding, page: Page, with_proof: bool) -> str:
    is_text = isinstance(page, TextPage)
    title = f"{finding.name} ({finding.where})" if is_text else finding.where
    page.new_paragraph(
        page.words(f"{title}." if finding.where else "Theorem." if with_proof and finding.steps else "Claim.")
    )
    _state(finding, page)
    if with_proof and finding.steps:
        write_steps(page, finding.steps, finding.model.parameters if isinstance(finding.model, Model) else ())
    if finding.model:
        page.new_paragraph()
    page.say(page.words(f"{_verdict(finding).capitalize()}: {finding.scope}. {finding.detail}"))
    if finding.counterexample:
        _show_counterexample(finding.counterexample, page)
    return str(page)


def _state(finding: Finding, page: Page) -> None:
    model, statement = finding.model, finding.statement
    if not (model and statement):
        page.say(page.words(f"{finding.claim}."))
        return
    Statement(Notation(page, model, _agents(finding), {}), model).write(finding.assumptions)
    page.say("Then")
    chains = [
        [page.writer(with_measures(side) if finding.where else side) for side in chain] for chain in statement.equations
    ]
    page.display([Equation(*chain) if len(chain) > 1 else Equation("", *chain) for chain in chains])


def _show_counterexample(example: Counterexample, page: Page) -> None:
    values = [page.math(page.inline.chain(page.inline(s), "==", page.inline(v))) for s, v in example.at.items()]
    page.say(f"At {joined(values)}, the" if values else "The", "left side and the right side are")
    sides = []
    for side in (example.left, example.right):
        if side.is_Integer or side.is_Float or side.free_symbols:
            sides.append(Equation("", page.writer(side)))
        else:
            sides.append(Equation(page.writer(side), page.number(f"{float(side):.10g}"), "~"))
    page.display(sides)


def _data(finding: Finding) -> dict[str, Any]:
    typed, example = InputWriter(), finding.counterexample
    text = TheoremText(_agents(finding))
    data = {
        "name": finding.name,
        "claim": finding.claim,
        "where": finding.where or None,
        "verdict": finding.verdict,
        "scope": finding.scope,
        "erratum": finding.erratum,
        "detail": finding.detail,
        "assumptions": list(map(typed, finding.assumptions)),
        "counterexample": None,
        "steps": [
            {
                "title": step.title,
                "text": step.text.format(*(text(with_measures(subject)) for subject in step.subjects)),
                "equations": [" = ".join(text(with_measures(side)) for side in chain) for chain in step.equations],
            }
            for step in finding.steps
        ],
    }
    if example:
        at = {typed(name): typed(value) for name, value in example.at.items()}
        left, right = typed(example.left), typed(example.right)
        place = ", ".join(f"{name} = {value}" for name, value in at.items())
        data["counterexample"] = {"at": at, "left": left, "right": right}
        data["detail"] = f"{finding.detail} {f'At {place}, the' if at else 'The'} sides are {left} and {right}."
    return data
