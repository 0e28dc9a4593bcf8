"""The paper's methods, re-weighted ℓ1 and the iterative FFT."""

import numpy as np
import pytest

from solvers import InputError
from solvers.geometry import line
from solvers.thinning import thin
from tests.brute_force import dense_excess_db
from tests.solvers.thinning.dense import beam, example


@pytest.mark.parametrize("method", ["fista", "gso", "aso", "l1"])
@pytest.mark.parametrize("number", [1, 3])
def test_repaired_methods_meet_the_mask(method, number):
    positions, mask, _ = example(number)
    design = thin(positions, mask, method=method)
    assert design.meets_mask
    assert dense_excess_db(design.weights, positions, mask) <= 1e-3
    assert number == 1 or len(design.active) <= 37


@pytest.mark.parametrize("method", ["fista", "gso"])
def test_the_printed_update_never_settles(method):
    design = thin(*example(3)[:2], method=method, as_printed=True)
    assert design.metrics["excess_db"] > 1
    assert np.ptp(design.history["round_excess_db"][-50:]) > 0.3


def test_continuation_and_keeping_the_aperture():
    design = thin(*example(3)[:2], method="fista", front_ends=26, keep_aperture=True)
    assert len(design.active) == 26
    assert {0, 40} <= set(design.active)
    assert not {0, 40} <= set(thin(*example(3)[:2], method="fista", front_ends=26).active)


def test_iterative_fft_on_a_lattice_only():
    mask = beam(15, 0, 5, -20, -22)
    design = thin(line(64), mask, method="fft", front_ends=48)
    assert len(design.active) == 48
    assert dense_excess_db(design.weights, line(64), mask) <= 1e-3
    with pytest.raises(InputError, match="regular lattice"):
        thin(*example(3)[:2], method="fft", front_ends=30)
