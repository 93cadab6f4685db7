r"""
The algorithm of Bostan, Caruso and Schost, in time quasi-linear in `p`

Near an ordinary point the `p`-curvature is conjugate to a constant matrix, by the fundamental
matrix of solutions (``local``, from ``solutions`` or ``newton``). That gives it modulo `S^p` for a
few moduli `S` (``points``, ``phi``), and Chinese remainders give the rest (``gluing``).
``assembly`` runs these steps in turn, and ``steps`` offers each to a reader of the paper.
"""

from .assembly import columns
from .steps import (
    generate_points,
    glue,
    local_p_curvature,
    p_curvature_single_modulus,
    phi_S,
    phi_S_inverse,
)

__all__ = [
    "columns",
    "generate_points",
    "glue",
    "local_p_curvature",
    "p_curvature_single_modulus",
    "phi_S",
    "phi_S_inverse",
]
