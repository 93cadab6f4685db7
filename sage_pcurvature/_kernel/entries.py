r"""
The entries of the p-curvature over GF(p), from the kernel into Sage
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._equation import Equation
from .._running import Report, part
from .._sage import Element, Polynomial
from . import _core
from .boundary import Draft, fractions_own_their_parts, to_array


def serves(equation: Equation) -> bool:
    """Return whether the kernel computes the entries for this equation."""
    return equation.over_prime_field and equation.p < _core.NUMERATOR_PRIME_BOUND


def scratch_bytes(equation: Equation, algorithm: str, columns: int) -> tuple[int, int]:
    """Return, roughly, the working memory that the threads share, and that each one needs."""
    p, r, d = equation.p, equation.order, equation.degree
    entries = r * columns if equation.is_system else r
    if algorithm == "katz":
        two_columns = 16 * r * (p * d + 1)
        return (0, two_columns) if equation.is_system else (5 * two_columns // 4, 0)
    solutions = 2 * r * r if equation.is_system else 2 * r
    transform, primes = 2 << p.bit_length(), 1 if p < 2**15 else 2
    spectra = (primes * (entries + r // 3) + 2 * r + primes) * transform
    return 4 * entries * p * (d + 1) + 16 * p, 8 * ((solutions + entries) * p + spectra)


def compute(
    equation: Equation, algorithm: str, wanted: range, threads: int, report: Report
) -> list[Draft]:
    """Return the entries of the ``wanted`` columns of `f^p A_p`, column after column."""
    p, ring = equation.p, equation.ring
    length = p * equation.degree + 1
    drafts = [Draft(ring, length) for _ in range(equation.order * len(wanted))]
    buffers = [draft.words for draft in drafts]
    residues = equation.residues(p)
    _core.numerator(residues, algorithm, wanted.start, wanted.stop, buffers, threads, report)
    return drafts


def copies(numerators: Sequence[Polynomial]) -> list[Draft]:
    """Return drafts that hold the coefficients of these polynomials."""
    drafts = [Draft(n.parent(), int(n.degree()) + 1) for n in numerators]
    for n, draft in zip(numerators, drafts, strict=True):
        to_array(n, draft.words)
    return drafts


def fractions(
    equation: Equation, drafts: Sequence[Draft], threads: int, report: Report
) -> list[Element]:
    """Return the drafts over `f^p`, in lowest terms."""
    ring = equation.ring
    factors = [([int(c) for c in g.list()], int(e)) for g, e in equation.leading.factor()]
    shapes, distinct = _core.cancel(
        equation.p, factors, [draft.words for draft in drafts], threads, part(report, 0, 0.85)
    )
    lengths, indices = zip(*shapes, strict=True) if shapes else ((), ())
    sources = [np.asarray(buffer) for buffer in distinct]
    if fractions_own_their_parts(ring):
        sources, indices = [sources[index] for index in indices], tuple(range(len(indices)))
    targets = [Draft(ring, len(source)) for source in sources]
    _core.copy(sources, [target.words for target in targets], threads, part(report, 0.85, 1))
    denominators = [target.finish() for target in targets]
    return [
        draft.over(length, denominators[index])
        for draft, length, index in zip(drafts, lengths, indices, strict=True)
    ]
