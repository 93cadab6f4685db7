"""The p-curvatures of a few famous operators, and of one at the largest size of the 2015 paper."""

from time import perf_counter

from sage_pcurvature import PCurvature, examples, p_curvature

P = 12007
OPERATORS = {
    "Airy": examples.airy(),
    "Bessel J_0": examples.bessel(),
    "Apéry, for ζ(3)": examples.apery(),
    "Gessel's excursions": examples.gessel(),
    "2F1(1/2, 1/2; 1)": examples.hypergeometric(["1/2", "1/2"], [1]),
    "random, (d, r) = (20, 20)": examples.random_operator(20, 20, seed=2015),
}
ROW = "{:27}{:15}{:>9}{:>15}{:>12}"

print(f"The 5-curvature of {examples.airy()}:\n{p_curvature(examples.airy(), 5)}\n")
print(f"At p = {P}:")
print(ROW.format("operator", "p-curvature", "rank", "coefficients", "matrix in"))
for name, L in OPERATORS.items():
    start = perf_counter()
    entries = p_curvature(L, P).list()
    seconds = perf_counter() - start
    size = sum(int(entry.numerator().degree()) + 1 for entry in entries)
    psi = PCurvature(L, P)
    status = "zero" if psi.is_zero() else "nilpotent" if psi.is_nilpotent() else "not nilpotent"
    rank = f"{psi.rank()} of {L.degree()}"
    print(ROW.format(name, status, rank, f"{size:,}", f"{seconds:.3f} s"))
print("\nThe last size took 1,472 s in the paper, with Magma on a 2 GHz Opteron.")
