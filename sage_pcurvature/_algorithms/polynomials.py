r"""
Operations on long polynomials that Sage lacks, or does one coefficient at a time
"""

from __future__ import annotations

from collections.abc import Sequence
from math import perm

from .._sage import Polynomial


def split(f: Polynomial, size: int, count: int) -> list[Polynomial]:
    r"""Return `f_0, \dots, f_{count-1}` of degree below ``size``, with `f = \sum f_i x^{i size}`."""
    if count == 1:
        return [f]
    half = count // 2
    low, high = f.truncate(half * size), f.shift(-half * size)
    return split(low, size, half) + split(high, size, count - half)


def join(pieces: Sequence[Polynomial], size: int) -> Polynomial:
    r"""Return `\sum f_i x^{i size}` for one or more ``pieces`` `f_i`, which may overlap."""
    if len(pieces) == 1:
        return pieces[0]
    half = len(pieces) // 2
    low, high = join(pieces[:half], size), join(pieces[half:], size)
    return low + high.shift(half * size) if high else low


def derivative(f: Polynomial, n: int = 1) -> Polynomial:
    """Return the ``n``-th derivative of ``f``, in one pass."""
    ring = f.parent()
    p = int(ring.characteristic())
    return ring([c * (perm(i % p, n) % p) for i, c in enumerate(f.list()[n:], n)])
