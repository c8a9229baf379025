"""Results that hold cases in their parameters, taken apart into one result for each case."""

from collections.abc import Sequence

from sympy import And, Basic, Expr, Or, Piecewise, S

from symimp.model.assumptions import Assumptions

MOST_CASES = 12

Formulas = Sequence[Sequence[Expr]]


def by_cases(formulas: Formulas, assumptions: Assumptions) -> list[tuple[Basic, Formulas]]:
    """Conditions with their formulas; the first that holds applies. One case, if the formulas share no such list."""
    branching = list(dict.fromkeys(entry for row in formulas for entry in row if isinstance(entry, Piecewise)))
    tests = list(dict.fromkeys(t for entry in sorted(branching, key=_case_count, reverse=True) for t in _tests(entry)))
    if not 0 < len(tests) <= MOST_CASES:
        return [(S.true, formulas)]
    cases: list[tuple[Basic, Formulas]] = []
    for place, test in enumerate([*tests, S.true]):
        known = assumptions.extended(*(part for part in And.make_args(test) if part.is_Relational))
        values = {entry: _value(entry, test, tests[:place], known) for entry in branching}
        if None in values.values():
            return [(S.true, formulas)]
        cases.append((test, [[values.get(entry, entry) for entry in row] for row in formulas]))
        if test.is_Relational:
            assumptions = assumptions.extended(test.negated)
    return _joined(cases)


def _tests(entry: Piecewise) -> list[Basic]:
    return [part for _, test in entry.args if test != S.true for part in Or.make_args(test)]


def _case_count(entry: Piecewise) -> int:
    return len(_tests(entry))


def _value(entry: Piecewise, case: Basic, excluded: list[Basic], known: Assumptions) -> Expr | None:
    for value, test in entry.args:
        verdicts = {part == case or known.holds(part) for part in Or.make_args(test) if part not in excluded}
        if True in verdicts:
            return value
        if None in verdicts:
            return None
    return None


def _joined(cases: list[tuple[Basic, Formulas]]) -> list[tuple[Basic, Formulas]]:
    joined = cases[:1]
    for test, formulas in cases[1:]:
        if formulas == joined[-1][1]:
            joined[-1] = (Or(joined[-1][0], test), formulas)
        else:
            joined.append((test, formulas))
    return joined
