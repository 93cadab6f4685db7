"""Fields of every kind, and random inputs over them that stay small."""

from reference import operator
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF

IMPERFECT = {f"GF({p})(s)": GF(p)["s"].fraction_field() for p in (2, 3)}
FIELDS = {f"GF({q})": GF(q, "z") for q in (2, 3, 5, 13, 4, 8, 9, 49)} | IMPERFECT


def small_polynomial(R, d):
    """A random polynomial of degree exactly d, whose coefficients are at most linear in s."""
    k = R.base_ring()
    prime_field = GF(k.characteristic())

    def constant():
        if k.is_finite():
            return k.random_element()
        return k(prime_field.random_element()) + k(prime_field.random_element()) * k.gen()

    return R([constant() for _ in range(d)] + [constant() or 1]) if d >= 0 else R.zero()


def random_matrix(R, rows, columns, d):
    return matrix(R, rows, columns, [small_polynomial(R, d) for _ in range(rows * columns)])


def random_equation(kind, R, d, r):
    if kind == "operator":
        return operator([small_polynomial(R, d) for _ in range(r + 1)])
    return random_matrix(R, r, r, d).change_ring(R.fraction_field()) / small_polynomial(R, d)
