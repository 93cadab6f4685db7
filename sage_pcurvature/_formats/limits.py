r"""
What the reader refuses, so that no input can exhaust time or memory
"""

from __future__ import annotations

from .errors import ReadError

SIZE = 2**28  # bytes of a file, unpacked; characters of a text
TOKENS = 5_000_000
NESTING = 1000
EXPONENT = DEGREE = 100_000
ORDER = 1000

#: The bytes that any text may expand to, however short it is.
_EXPANSION = 2**27


def check(what: str, value: int, limit: int, at: int | None = None) -> None:
    """Refuse a ``value`` above its ``limit``."""
    if value > limit:
        raise ReadError(f"{what} is beyond the reader's limit of {limit}", at)


class Budget:
    """Bounds the arithmetic on a text of this ``length``, by the bytes that it writes."""

    def __init__(self, length: int) -> None:
        self._at_once = _EXPANSION + 16 * length
        self._left = _EXPANSION + 1000 * length

    def spend(self, nbytes: int) -> None:
        """Account for one operation, before it is done."""
        self._left -= nbytes
        if nbytes > self._at_once or self._left < 0:
            raise ReadError("expanding this is beyond the reader's limit: build it in Sage instead")
