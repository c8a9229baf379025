"""A derivation on a page: the model, the measures, and how they were found and checked."""

from collections.abc import Mapping, Sequence

from sympy import Expr, S, Tuple

from symimp.algebra.names import natural_key
from symimp.forms.cases import by_cases
from symimp.forms.size import size
from symimp.measures.derivation import Derivation
from symimp.model.assumptions import Assumptions
from symimp.model.model import Model
from symimp.numeric.estimate import Check
from symimp.render.decimals import bound, value_of
from symimp.render.formulas import Formulas
from symimp.render.notation import Notation
from symimp.render.pages import Equation, Page, joined
from symimp.render.relations import compact_relations
from symimp.render.result_json import columns_of
from symimp.render.statement import Statement
from symimp.render.text_writer import InputWriter
from symimp.render.values import MOST_IN_A_VECTOR, Values

# In letters: how much of exact values goes with their decimals, in a paper and in a terminal.
LONGEST_TYPESET_INTEGRALS = 200
LONGEST_TYPESET_BESIDE_A_TABLE = 150
LONGEST_IN_TEXT = 6_000
MOST_VALUES_OF_POINTS = 24
_KINDS = {
    "closed": "Closed form",
    "integral": "Exact, with integrals left",
    "general": "Exact for any number of agents",
    "numeric": "Numeric",
}
_LEVELS = {
    "definition": "against the definition",
    "sampled": "against the definition, by sampling,",
    "invariants": "by its invariants only (sum, signs and symmetry)",
}


class Report:
    def __init__(self, page: Page, derivation: Derivation, digits: int | None, names: Mapping[str, str]) -> None:
        self.notation = Notation(page, derivation.model, derivation.agents, names)
        self._page, self._derivation = page, derivation
        self._columns = columns_of(derivation)
        self._kinds = {entry.kind for entries in self._columns.values() for entry in entries}
        entries = {entry for entries in self._columns.values() for entry in entries}
        has_values = "general" not in self._kinds and all(value_of(entry) is not None for entry in entries)
        self._values = Values(self.notation, self._columns, digits) if has_values else None
        self._omitted = ""

    def write(self) -> None:
        page, derivation, values = self._page, self._derivation, self._values
        if derivation.model:
            Statement(self.notation, derivation.model).write(
                derivation.assumptions, bool(values and values.need_a_table)
            )
        else:
            page.say(f"Let {page.math('f')} be the given function of {len(derivation.agents):,} inputs.")
        if values:
            self._with_values(values)
        else:
            self._with_parameters()
        if derivation.psi is None:
            raw, psi = (page.math(self.notation.measure(name)) for name in ("psi_raw", "psi"))
            page.say(f"As the entries of {raw} add up to {page(0)}, {psi} is not defined.")

    def _rows(self, measures: Sequence[str]) -> list[list[Expr]]:
        return [[entry.expr for entry in row] for row in zip(*(self._columns[m] for m in measures), strict=True)]

    def _formulas(self, rows: Sequence[Sequence[Expr]], measures: Sequence[str]) -> Formulas:
        assert self.notation.outliner
        return Formulas(self.notation, self.notation.outliner.outline(rows), measures)

    def _with_parameters(self) -> None:
        page, model, measures = self._page, self._derivation.model, list(self._columns)
        known = Assumptions(self._derivation.assumptions)
        cases = by_cases(self._rows(measures), known) if isinstance(model, Model) else [(S.true, self._rows(measures))]
        for number, (test, rows) in enumerate(cases, 1):
            if len(cases) > 1:
                page.new_paragraph(f"Case {number}:")
                self._state_case(test, number, known, [earlier for earlier, _ in cases[: number - 1]])
            self._formulas(rows, measures).write()

    def _state_case(self, test: Expr, number: int, known: Assumptions, earlier: list[Expr]) -> None:
        page = self._page
        if test == S.true:
            page.say("all other values.")
            return
        there = known.extended(
            *(part for part in test.args if part.is_Relational)
            if test.func.__name__ == "And"
            else [test]
            if test.is_Relational
            else []
        )
        is_apart = all(there.holds(other) is False for other in earlier) or (
            all(known.extended(o).holds(test) is False for o in earlier if o.is_Relational)
            and all(o.is_Relational for o in earlier)
        )
        end = "." if is_apart else ", where no earlier case applies."
        options = [
            compact_relations(part.args if part.func.__name__ == "And" else [part], page.inline)
            for part in (test.args if test.func.__name__ == "Or" else [test])
        ]
        if all(page.fits_inline(text) for option in options for text in option):
            between = ", or " if any(len(option) > 1 for option in options) else " or "
            page.say(between.join(joined(list(map(page.math, option))) for option in options) + end)
        else:
            page.display([Equation("", page.writer(test))], end[0])
            page.say(end[2:])

    def _with_values(self, values: Values) -> None:
        page, measures = self._page, list(self._columns)
        is_closed = self._kinds == {"closed"}
        source = "" if is_closed else "numerical integration" if self._derivation.model else "sampling"
        if self._shows_exact_values(values):
            self._exact_values(values, with_decimals=is_closed and not values.need_a_table)
        elif self._kinds != {"numeric"} and not (values.need_a_table and values.fit_in_the_table):
            self._omitted = "The exact values are too long to show; the JSON output has them."
        if values.need_a_table:
            reference = page.reference("importance")
            page.say(f"{reference[0].upper()}{reference[1:]} gives the importance of each input.")
            page.table(values.table(source and f", by {source}"))
        elif source or self._omitted:
            page.say(
                f"{source.capitalize()} gives{values.accuracy()}{',' * bool(values.accuracy())}" if source else "Then"
            )
            page.display(values.vectors(measures, exact=False))

    def _shows_exact_values(self, values: Values) -> bool:
        if "numeric" in self._kinds or (values.need_a_table and values.fit_in_the_table):
            return False
        if self._kinds == {"closed"} and not values.need_a_table:
            return True
        length = size(Tuple(*{entry.expr for entries in self._columns.values() for entry in entries}))
        if not self.notation.is_typeset:
            return length <= LONGEST_IN_TEXT
        if values.need_a_table:
            return (
                self._kinds == {"closed"}
                and length <= LONGEST_TYPESET_BESIDE_A_TABLE
                and len(set(self._columns["phi"])) <= MOST_IN_A_VECTOR
            )
        return length <= 2 * LONGEST_TYPESET_INTEGRALS

    def _exact_values(self, values: Values, with_decimals: bool) -> None:
        is_few = 1 < len(self._derivation.agents) <= MOST_IN_A_VECTOR and with_decimals
        fractions = [m for m, entries in self._columns.items() if is_few and all(e.expr.is_Rational for e in entries)]
        others = [measure for measure in self._columns if measure not in fractions]
        if others and others[0] != "phi":
            fractions, others = [], list(self._columns)
        vectors = values.vectors(fractions, exact=True)
        if others:
            self._formulas(self._rows(others), others).write(
                sequel=values.sequel if with_decimals else None, more=vectors
            )
        else:
            self._page.say("Then")
            self._page.display(vectors)

    def write_remarks(self, with_notes: bool) -> None:
        derivation = self._derivation
        kind = next(words for name, words in reversed(_KINDS.items()) if name in self._kinds)
        error = self._values.error if self._values else 0
        errors = f"; the decimals are off by at most {bound(error)} before rounding" if error else ""
        methods = (
            f" (method{'s' * (len(derivation.methods) > 1)}: {', '.join(derivation.methods)})"
            if derivation.methods
            else ""
        )
        sentences = [f"{kind}{methods}{errors}.", self._omitted, derivation.check and _check_sentence(derivation.check)]
        self._page.remark(" ".join(filter(None, sentences)))
        for note in derivation.notes if with_notes else ():
            self._page.remark(f"Note: {note}")


def _check_sentence(check: Check) -> str:
    typed, points = InputWriter(), [point for point in check.points if point]
    if sum(map(len, points)) > MOST_VALUES_OF_POINTS:
        where = f" at {len(points)} point{'s' * (len(points) > 1)}"
    else:
        listed = [", ".join(f"{typed(name)}={typed(p[name])}" for name in sorted(p, key=natural_key)) for p in points]
        where = " at " + joined([f"({point})" for point in listed]) if points else ""
    tolerance = f", to within {bound(check.tolerance)}" if 0 < check.tolerance < float("inf") else ""
    if check.holds:
        return f"Checked {_LEVELS[check.level]}{where}{tolerance}.".replace(",,", ",").replace(",.", ".")
    verdict = "was inconclusive" if check.holds is None else "FAILED"
    return f"The check {verdict}{': ' + check.detail.rstrip('.') if check.detail else ''}."
