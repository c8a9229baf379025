"""Writes out the nodes that are only shorthand."""

from sympy import Expr

from symimp.functions.other import Dual, PowerMean


def lowered(expr: Expr) -> Expr:
    """`expr` without `dual` and `powermean`."""
    if not expr.has(Dual, PowerMean):
        return expr
    return expr.replace(lambda node: isinstance(node, Dual | PowerMean), lambda node: node.written_out())
