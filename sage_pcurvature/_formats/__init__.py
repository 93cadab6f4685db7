r"""
Operators from lists of coefficients, from text and from files
"""

from .reader import differential_operator

__all__ = ["differential_operator"]
