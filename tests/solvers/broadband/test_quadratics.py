import numpy as np
import pytest

from solvers.broadband.fir.quadratics import fill_blocks


@pytest.mark.parametrize("shape", [(3, 11, 7), (2, 1, 1), (4, 0, 3), (0, 1, 2)])
def test_the_blocks_are_weighted_sums_of_outer_products(shape):
    rng = np.random.default_rng(0)
    transfer = rng.standard_normal(shape) + 1j * rng.standard_normal(shape)
    weights = rng.random(shape[:2])
    blocks = np.full((shape[0], shape[2], shape[2]), np.nan, complex)
    ridges = rng.random(shape[0])
    fill_blocks(transfer, weights, ridges, blocks)
    expected = np.einsum("fp,fpi,fpk->fik", weights, transfer.conj(), transfer)
    expected += ridges[:, None, None] * np.eye(shape[2])
    np.testing.assert_allclose(blocks, expected, atol=1e-12)
