"""Expressions that differ only in the names of their symbols."""

from collections.abc import Mapping
from zlib import crc32

from sympy import Basic, Max, Min, Symbol

from symimp.algebra.names import natural_key


def renamed(expr: Basic, names: Mapping[Basic, Basic]) -> Basic:
    """`expr.xreplace(names)`, without the slow search for a largest argument that a new name cannot change."""
    known = dict(names) if len(names) < 100 else {s: names[s] for s in expr.atoms(Symbol) if s in names}

    def visit(node: Basic) -> Basic:
        if node not in known:
            args = tuple(map(visit, node.args))
            if all(new is old for new, old in zip(args, node.args, strict=True)):
                known[node] = node
            elif isinstance(node, Max | Min) or node.is_Relational:
                known[node] = node.func(*args, evaluate=False)
            else:
                known[node] = node.func(*args)
        return known[node]

    return visit(expr)


def symbols_by_role(expr: Basic) -> list[Symbol]:
    """The symbols, sorted by the places where they occur, so that a renaming of `expr` lists them alike."""
    shapes: dict[Basic, int] = {}
    places: dict[Symbol, list[int]] = {}

    def shape(node: Basic) -> int:
        if node not in shapes:
            label = "" if node.is_Symbol else str(node) if node.is_Atom else type(node).__name__
            parts = [shape(arg) for arg in node.args]
            shapes[node] = _digest(label, sorted(parts) if _commutes(node) else parts)
        return shapes[node]

    def walk(node: Basic, path: int) -> None:
        if node.is_Symbol:
            places.setdefault(node, []).append(path)
        for position, arg in enumerate(node.args):
            walk(arg, _digest(path, shape(node), 0 if _commutes(node) else position))

    walk(expr, 0)
    return sorted(places, key=lambda symbol: (sorted(places[symbol]), natural_key(symbol)))


def _commutes(node: Basic) -> bool:
    return bool(node.is_Add or node.is_Mul or isinstance(node, Max | Min) or type(node).__name__ == "Elementary")


def _digest(*parts: object) -> int:
    """Unlike `hash`, the same in every run."""
    return crc32(repr(parts).encode())
