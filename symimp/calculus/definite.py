"""The integral of a function without kinks over the innermost interval of a cell."""

from sympy import Add, Expr, S

from symimp.algebra.rational import factored
from symimp.calculus.algebraic import over_whole_range
from symimp.calculus.antiderivative import Rules
from symimp.calculus.cell import Cell
from symimp.calculus.ends import limit_at
from symimp.calculus.normal import normal
from symimp.calculus.outcomes import Decline, known
from symimp.calculus.terms import terms_of


def integral(integrand: Expr, cell: Cell) -> Expr:
    """Raises `Decline` where no rule applies, and `Split` where the interval must be cut first."""
    assert cell.span
    x, low, high = cell.span
    if integrand == 0:
        return S.Zero
    if low.is_infinite or high.is_infinite:
        raise Decline
    scale, shape = integrand.as_independent(x, as_Add=False)
    base, exponent = (x, S.Zero) if shape == 1 else shape.as_base_exp()
    if base == x and not exponent.has(x) and (low, high) == (0, 1) and known(cell.sign, exponent + 1) == 1:
        return scale / (exponent + 1)
    rules, values, antiderivatives = Rules(x, cell.sign), [], []
    for term in terms_of(shape, x, cell.sign):
        try:
            values.append(over_whole_range(term, x, low, high, cell.sign))
        except Decline:
            antiderivatives.append(rules.of_term(term))
    whole = Add(*antiderivatives)
    values += [limit_at(whole, x, high, -1, cell.sign), -limit_at(whole, x, low, 1, cell.sign)]
    return scale * factored(normal(Add(*values), cell.sign))
