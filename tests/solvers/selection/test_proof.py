"""Branch and bound, against enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError, Status
from solvers.geometry import line, steering
from solvers.selection import select
from solvers.selection.direct_search.proof import EXACT_DB, Choice, Proof, descend
from solvers.signals.scene import Scene, sample_covariance
from tests.solvers.selection.uncalibrated import proof_covariance


def best_value(covariance, look, subsets):
    subsets = np.array(list(subsets))
    blocks = covariance[subsets[:, :, None], subsets[:, None, :]]
    solved = np.linalg.solve(blocks, look[subsets][..., None])[..., 0]
    return np.vecdot(look[subsets], solved).real.max()


@given(st.integers(0, 10**6), st.sampled_from([EXACT_DB, 0.3]), st.sampled_from([3e4, 1e9]))
def test_no_subset_is_above_the_roof_whenever_the_search_stops(seed, gap_db, budget):
    random = np.random.default_rng(seed)
    size = int(random.integers(5, 15))
    count = int(random.integers(1, size))
    positions = random.uniform(-2, 2, (size, 3))
    azimuths = tuple(random.uniform(-180, 180, random.integers(1, 9)))
    scene = Scene(
        positions, 0, 0, azimuths, random.uniform(0, 60), gains=random.uniform(0.2, 2, size)
    )
    covariance = (
        sample_covariance(sum(scene.draw(3 * size, seed))) if seed % 2 else scene.covariance()
    )
    look = scene.arrivals[0]
    proof = Proof(
        Choice(covariance, look, 0.0, *np.linalg.eigvalsh(covariance)[[0, -1]]), np.arange(count)
    )
    list(descend(proof, gap_db, int(budget)))
    best = best_value(covariance, look, itertools.combinations(range(size), count))
    assert proof.value * (1 - 1e-7) <= best <= proof.upper_bound * (1 + 1e-7)
    assert budget < 1e9 or proof.gap_db <= gap_db


def test_the_proof_finds_the_subset_that_swaps_miss():
    covariance = proof_covariance("eight", 32)
    look = steering(line(32), 0)
    first = select(covariance, look, 8, seed=0)
    proven = select(covariance, look, 8, seed=0, gap_db=0.1)
    assert -proven.metrics["output_power_db"] == pytest.approx(6.295, abs=1e-3)
    gained_db = first.metrics["output_power_db"] - proven.metrics["output_power_db"]
    assert 0.05 < gained_db <= first.metrics["gap_db"]
    assert (np.diff(proven.history["proof_gap_db"]) <= 0).all()
    assert proven.status_sentence.startswith("Subset proven within 0.")


def test_forced_sensors_stay_and_the_rest_are_proven():
    covariance = proof_covariance(100, 40)
    look = steering(line(40), 0)
    design = select(covariance, look, 9, include=[3, 4], exclude=[0], gap_db=0)
    assert "proof_nodes" in design.history and design.status is Status.OPTIMAL
    assert {3, 4} <= set(design.active) and 0 not in design.active
    others = set(range(1, 40)) - set(design.active)
    free = set(design.active) - {3, 4}
    neighbours = (
        [*set(design.active) - set(out), *new]
        for out in itertools.combinations(free, 2)
        for new in itertools.combinations(others, 2)
    )
    assert best_value(covariance, look, neighbours) <= best_value(covariance, look, [design.active])


def test_only_direct_search_proves_a_gap():
    with pytest.raises(InputError, match="no use for gap_db"):
        select(np.eye(4), np.ones(4), 2, method="admm", gap_db=0.1)
