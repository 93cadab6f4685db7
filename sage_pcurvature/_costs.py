r"""
The default algorithm

The cut-offs come from ``benchmarks/algorithms.py``. They affect the time, and never a result.
"""

from __future__ import annotations

from ._equation import Equation
from ._kernel import entries as kernel


def cheapest(equation: Equation) -> str:
    """Return the name of the fastest route to the entries."""
    if equation.degree == 0:
        return "constant"
    if equation.order == 1:
        return "order one"
    if kernel.serves(equation):
        return "katz" if equation.p < 20 else "bcs"
    if equation.field.is_finite() and not equation.over_prime_field:
        return "descent"
    return "katz" if equation.p < 10 else "bcs"
