"""Reduces the sign of a nonlinear expression in one variable to the signs of simpler ones."""

import sympy as sp
from sympy import Add, Expr, S, Symbol

from symimp.algebra.rational import factored, is_zero
from symimp.calculus.normal import merged, normal
from symimp.calculus.outcomes import Decline, SignOf

# Increasing functions: the inverse, and the ends of the range.
INVERSES = {
    sp.exp: (sp.log, S.Zero, None),
    sp.log: (sp.exp, None, None),
    sp.asinh: (sp.sinh, None, None),
    sp.tanh: (lambda c: sp.log((1 + c) / (1 - c)) / 2, S.NegativeOne, S.One),
    sp.atan: (sp.tan, -sp.pi / 2, sp.pi / 2),
    sp.sin: (sp.asin, S.NegativeOne, S.One),
    sp.cos: (sp.acos, S.NegativeOne, S.One),
}


def reduced_sign(expr: Expr, x: Symbol, sign: SignOf) -> int:
    """The sign of an irreducible `expr`, which is a sum of terms."""
    if (plain := factored(normal(expr, sign, x))) != expr and not (plain / expr).is_Rational and not plain.is_Add:
        return sign(plain)
    parts = _by_shape(expr, x)
    if len(parts) <= 2:
        (shape, scale), (other, other_scale), *_ = [*sorted(parts.items(), key=lambda p: p[0] == 1), (S.One, S.Zero)]
        ratio = merged(shape / other)
        if ratio.is_Pow or ratio.func in INVERSES or ratio == x:
            if not (direction := sign(scale)):
                return sign(other_scale * other)
            return sign(other) * direction * _compared(ratio, -other_scale / scale, x, sign)
    if len(parts) == 3 and S.One in parts:
        low, high = (shape for shape in parts if shape != 1)
        for root, square in ((low, high), (high, low)):
            if merged(root**2 / square) == 1:
                return _sign_of_quadratic(parts[square], parts[root], parts[S.One], root, sign)
    return _with_one_kernel_freed(expr, x, sign)


def _by_shape(expr: Expr, x: Symbol) -> dict[Expr, Expr]:
    parts: dict[Expr, Expr] = {}
    for term in Add.make_args(expr):
        scale, shape = term.as_independent(x, as_Add=False)
        parts[shape] = parts.get(shape, S.Zero) + scale
    return parts


def _sign_of_quadratic(a: Expr, b: Expr, c: Expr, unknown: Expr, sign: SignOf) -> int:
    discriminant = factored(b**2 - 4 * a * c)
    if sign(discriminant) <= 0:
        return sign(a)
    width = normal(sp.sqrt(discriminant), sign)
    return sign(a) * sign(2 * a * unknown + b - width) * sign(2 * a * unknown + b + width)


def _with_one_kernel_freed(expr: Expr, x: Symbol, sign: SignOf) -> int:
    """Moves a root or a logarithm to one side and undoes it."""
    kernels = [p for p in expr.atoms(sp.Pow) if p.exp.is_Rational and not p.exp.is_Integer] + list(expr.atoms(sp.log))
    holder = sp.Dummy()
    for kernel in sorted((kernel for kernel in kernels if kernel.has(x)), key=sp.default_sort_key):
        masked = expr.xreplace({kernel: holder})
        scale, rest = masked.diff(holder), masked.xreplace({holder: S.Zero})
        is_progress = kernel.is_Pow or not sp.exp(sp.expand(-rest / scale)).as_independent(x)[1].has(sp.exp)
        if not scale.has(holder) and not is_zero(scale) and is_progress:
            return sign(scale) * _compared(kernel, factored(-rest / scale), x, sign)
    raise Decline


def _compared(kernel: Expr, level: Expr, x: Symbol, sign: SignOf) -> int:
    """The sign of kernel - level."""
    if kernel == x:
        return sign(x - level)
    if kernel.is_Pow:
        return _power_compared(kernel.base, kernel.exp, level, x, sign)
    inverse, lowest, highest = INVERSES[kernel.func]
    if lowest is not None and sign(level - lowest) <= 0:
        return 1
    if highest is not None and sign(level - highest) >= 0:
        return -1
    inner = kernel.args[0]
    if isinstance(kernel, (sp.sin, sp.cos)):
        start = -sp.pi / 2 if isinstance(kernel, sp.sin) else S.Zero
        if sign(inner - start) < 0 or sign(inner - start - sp.pi) > 0:
            raise Decline
    direction = -1 if isinstance(kernel, sp.cos) else 1
    return direction * sign(inner - normal(inverse(sp.expand(level)), sign))


def _power_compared(base: Expr, exponent: Expr, level: Expr, x: Symbol, sign: SignOf) -> int:
    if exponent.has(x):
        return 1 if sign(level) <= 0 else sign(exponent * sp.log(base) - sp.log(level))
    if exponent.is_Integer and sign(base) < 0:
        parity = (-1) ** int(exponent % 2)
        return parity * _power_compared(-base, exponent, parity * level, x, sign)
    if sign(level) <= 0:
        return 1
    return sign(exponent) * sign(base - normal(level ** (1 / exponent), sign))
