r"""
The entry points of the reader
"""

from __future__ import annotations

from typing import Any

from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.rings.fraction_field import FractionField_generic
from sage.structure.element import Element, get_coercion_model


def differential_operator(source: Any, base: Any = None, *, variable: str | None = None) -> Any:
    """Return the operator whose coefficient of ``Dx^i`` is ``source[i]``."""
    flat = [c for a in source for c in (a if isinstance(a, (list, tuple)) else [a])]
    if any(isinstance(c, float) for c in flat):
        raise ValueError("a coefficient is a floating-point number")
    if base is None:
        parents = [c.parent() for c in flat if isinstance(c, Element)]
        base = get_coercion_model().common_parent(*parents) if parents else QQ
    ring = base.ring() if isinstance(base, FractionField_generic) else base
    if not isinstance(ring.one(), Polynomial):
        ring = PolynomialRing(base if base.characteristic() else QQ, variable or "x")
    K = ring.fraction_field()
    values = [
        K(
            ring([QQ(c) if isinstance(c, str) else c for c in a])
            if isinstance(a, (list, tuple))
            else a
        )
        for a in source
    ]
    if not all(a.denominator().is_one() for a in values):
        ring = K
    algebra = OrePolynomialRing(ring, ring.derivation(), "D" + ring.variable_name())
    return algebra([ring(a) for a in values])
