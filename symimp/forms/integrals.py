"""One spelling for integrals that differ only in their variables."""

from itertools import permutations

from sympy import Basic, Integral, Symbol, Tuple, default_sort_key

from symimp.forms.renaming import rebuilt, renamed
from symimp.forms.subscripts import Namer

MOST_LETTERED = 3
MOST_PERMUTED = 4


class Speller:
    """Calls the variables t, or s and t, and so on, in an order that does not depend on their old names."""

    def __init__(self, namer: Namer) -> None:
        self._letters = [Symbol(namer.fresh("tsrzyvu")) for _ in range(MOST_LETTERED)][::-1]
        self._known: dict[Basic, Basic] = {}

    def __call__(self, expr: Basic) -> Basic:
        return rebuilt(expr, lambda node: self._spelled(node) if isinstance(node, Integral) else None, self._known)

    def variables(self, count: int) -> list[Symbol]:
        if count > MOST_LETTERED:
            return [Symbol(f"{self._letters[-1]}_{place}") for place in range(1, count + 1)]
        return self._letters[MOST_LETTERED - count :]

    def _spelled(self, node: Integral) -> Basic:
        inner = [variable for part in node.function.atoms(Integral) for variable in part.variables]
        old = list(dict.fromkeys([*sorted(inner, key=default_sort_key), *node.variables]))
        ends = {limits[1:] for limits in node.limits}
        if any(len(limits) != 3 for limits in node.limits) or set(old) & node.free_symbols:
            return node
        new = self.variables(len(old))
        if inner or len(ends) > 1 or len(old) > MOST_PERMUTED or Tuple(*ends).has(*old):
            return renamed(node, dict(zip(old, new, strict=True)))
        options = (renamed(node.function, dict(zip(order, new, strict=True))) for order in permutations(old))
        return Integral(min(options, key=default_sort_key), *((variable, *node.limits[0][1:]) for variable in new))
