"""The questions that need no matrix: large primes, scans, solutions; and saving a result."""

import tempfile
from pathlib import Path

from measuring import OPERATORS, Table, machine, next_prime, published, show, timed

from sage_pcurvature import DividedPowerSeriesRing, PCurvature, examples, scan

# isort: split
from sage.misc.persist import load, save
from sage.rings.fast_arith import prime_range
from sage.rings.finite_rings.finite_field_constructor import GF

L = examples.random_operator(2, 3, seed=1)


def large_primes():
    table = Table("charpoly(deflate=True) at (d, r) = (2, 3)", "p".rjust(13), "time")
    for exponent in (5, 7, 9, 11, 12):
        p = next_prime(10**exponent)
        table.row(
            p, show(timed(lambda p=p: PCurvature(L, p, progress=False).charpoly(deflate=True))[0])
        )


def solutions():
    table = Table("rational_solutions() of Apéry's operator", "p", "time")
    for p in (1009, 10007, 100003):
        call = lambda p=p: PCurvature(examples.apery(), p, progress=False).rational_solutions()  # noqa: E731
        table.row(p, show(timed(call)[0]))


def scans():
    table = Table("Scans", "operator".rjust(28), "primes below", "time")
    seconds, _ = timed(lambda: scan(L, prime_range(20000), charpoly=True, progress=False))
    table.row("random (2, 3), charpoly=True", 20000, show(seconds))
    for path in sorted(OPERATORS.glob("*.json")):
        operator = published(path.stem)
        seconds, _ = timed(lambda op=operator: scan(op, prime_range(200), progress=False), repeat=1)
        table.row(path.stem, 200, show(seconds))


def saving():
    table = Table(
        "save and load at (20, 20, 12007)", "computed", "save", "load", "bytes a coefficient"
    )
    for name in ("numerator", "matrix"):
        psi = PCurvature(examples.random_operator(20, 20, GF(12007), seed=1), progress=False)
        getattr(psi, name)()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "psi.sobj")
            saved = timed(lambda psi=psi, path=path: save(psi, str(path)), repeat=1)[0]
            loaded = timed(lambda path=path, name=name: getattr(load(str(path)), name)(), repeat=1)[
                0
            ]
            table.row(
                name, show(saved), show(loaded), f"{path.stat().st_size / (20**3 * 12007):.2f}"
            )


def divided_powers():
    table = Table("A product of divided-power series at precision 2p, p = 12007", "base", "time")
    for name, base in (("GF(p)", GF(12007)), ("GF(p^2)", GF(12007**2, "a"))):
        S = DividedPowerSeriesRing(base)
        f, g = (S([base.random_element() for _ in range(24014)], prec=24014) for _ in range(2))
        table.row(name, show(timed(lambda f=f, g=g: f * g)[0]))


if __name__ == "__main__":
    print(machine())
    for part in (large_primes, solutions, scans, saving, divided_powers):
        part()
