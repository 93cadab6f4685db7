r"""
Factorials and binomial coefficients modulo `p`

Let `n` have the digits `n_i` in base `p`. Then `\gamma_n = \prod t_i^{n_i} / u(n)`, where
`u(n) = \prod n_i!` is a unit modulo `p`.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate
from math import comb

import numpy as np

from .coefficients import Array

#: A binomial coefficient with fewer factors than this is computed over the integers.
_FEW_FACTORS = 20
#: No table of factorials longer than this is built for the sake of single coefficients.
_TABLE_BOUND = 2**20


def digits(n: int, p: int) -> list[int]:
    """Return the digits of ``n`` in base ``p``, the lowest first. Zero has none."""
    result = []
    while n:
        n, digit = divmod(n, p)
        result.append(digit)
    return result


def binomial(n: int, k: int, p: int) -> int:
    r"""Return `\binom{n}{k} \bmod p`, by Lucas' theorem."""
    result = 1
    while k:
        n, top = divmod(n, p)
        k, bottom = divmod(k, p)
        if bottom > top:
            return 0
        result = result * _binomial_of_digits(top, min(bottom, top - bottom), p) % p
    return result


def _binomial_of_digits(n: int, k: int, p: int) -> int:
    if k < _FEW_FACTORS:
        return comb(n, k)
    if n < _TABLE_BOUND:
        factorials, inverses = _tables(n.bit_length(), p)
        return int(factorials[n]) * int(inverses[k]) * int(inverses[n - k])
    return _product(range(n - k + 1, n + 1), p) * pow(_product(range(1, k + 1), p), -1, p)


def _product(factors: Iterable[int], p: int) -> int:
    result = 1
    for factor in factors:
        result = result * factor % p
    return result


def units(indices: Array, p: int, inverse: bool = False) -> Array:
    """Return `u(n)`, or its inverse, for each `n` of ``indices``."""
    top = int(indices.max(initial=0))
    radix = min(p, top + 1)  # it gives the same digits as p, and fits where the indices fit
    all_digits = [(indices % radix).astype(np.int64)]
    for _ in digits(top, p)[1:]:
        indices = indices // radix
        all_digits.append((indices % radix).astype(np.int64))
    largest = max(int(column.max(initial=0)) for column in all_digits)
    table = _tables(largest.bit_length(), p)[inverse]
    result = table[all_digits[0]]
    for column in all_digits[1:]:
        result = result * table[column] % p
    return result


@lru_cache(maxsize=64)
def _tables(bits: int, p: int) -> tuple[Array, Array]:
    """Return `n!` and its inverse, for the `n < p` of at most this many bits."""
    last = min(p, 2**bits) - 1
    factorials = list(accumulate(range(1, last + 1), lambda a, n: a * n % p, initial=1))
    start = pow(factorials[last], -1, p)
    inverses = list(accumulate(range(last, 0, -1), lambda a, n: a * n % p, initial=start))
    dtype = np.int64 if p * p < 2**63 else object
    return np.array(factorials, dtype), np.array(inverses[::-1], dtype)
