import random
import zlib

import pytest

import sage_pcurvature  # noqa: F401 (starts Sage before a test imports from it)


@pytest.fixture
def rng(request):
    """A random generator whose seed is the test's name. It seeds Sage's own, too."""
    from sage.misc.randstate import set_random_seed

    seed = zlib.crc32(request.node.name.encode())
    set_random_seed(seed)
    return random.Random(seed)
