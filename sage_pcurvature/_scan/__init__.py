r"""
The p-curvature of one equation at many primes
"""

from .driver import scan

__all__ = ["scan"]
