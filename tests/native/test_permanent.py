"""examples/permanent.py, against the definition of a permanent."""

import runpy
import sys
from itertools import permutations

import numpy as np
import pytest
from support import ROOT, sh

EXAMPLE = ROOT / "examples/permanent.py"

pytestmark = pytest.mark.long  # Numba takes seconds to start


def test_the_example_runs():
    assert sh(sys.executable, EXAMPLE, 9).split("\n")[:2] == [
        "the permanent of 9 x 9 ones is 362880",
        "9! is 362880",
    ]


def test_permanents_are_right():
    permanent = runpy.run_path(str(EXAMPLE))["permanent"]
    generator = np.random.default_rng(1)
    for n in 1, 2, 7:
        matrix = generator.integers(-5, 6, (n, n))
        terms = (matrix[range(n), order].prod() for order in permutations(range(n)))
        assert permanent(matrix) == sum(terms)
    # This takes several chunks. A triangular matrix has one term that is not zero.
    assert permanent(np.eye(19) + np.eye(19, k=1) + np.diag([2] + [0] * 18)) == 3
    with pytest.raises(ValueError, match="must be square"):
        permanent(np.ones((2, 3)))
