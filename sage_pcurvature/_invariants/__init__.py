r"""
Proved answers about the p-curvature, from its values at a few points
"""

from .polynomials import deflated_charpoly
from .prime_field import summary

__all__ = ["deflated_charpoly", "summary"]
