"""The names at the prompt of a doctest, for passagemath, which has no ``sage.all``."""

# ruff: noqa: F403
from sage.all__sagemath_repl import *  # first, since its Integer is Python's int

# isort: split
from sage.all__sagemath_flint import *
from sage.all__sagemath_modules import *
from sage.all__sagemath_ntl import *
from sage.all__sagemath_pari import *
