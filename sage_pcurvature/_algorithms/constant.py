r"""
Constant coefficients

A constant matrix `A` commutes with `\partial`, so `(\partial - A)^p = \partial^p - A^p`.
"""

from __future__ import annotations

from .._equation import Equation
from .._running import Report
from .._sage import Polynomial


def columns(equation: Equation, wanted: range, report: Report) -> list[list[Polynomial]]:
    """Return the ``wanted`` columns of `A_p = -A^p`, for an equation of degree 0."""
    curvature = -(equation.system_matrix() ** equation.p)
    return [curvature.column(j).list() for j in wanted]
