"""Built arrays on a long, evenly spaced line, whose patterns come from an FFT."""

import numpy as np
import pytest

from solvers.beams.peaks.sampled import sampled_for_yield
from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.zones import LineInterval
from solvers.elements import cosine
from solvers.geometry import line

SECTORS = ((-90, -1, -20), (1, 30, -20), (30, 40, -30), (40, 90, -20))


def summed_peaks(positions, built, element):
    """The highest level over the mask, on a grid four times as fine."""
    highest = np.zeros(len(built))
    for first_deg, last_deg, level_db in SECTORS:
        first, last = np.sin(np.radians([first_deg, last_deg]))
        u = np.linspace(first, last, int(64 * np.ptp(positions) * (last - first)))
        fields = np.abs(built @ np.exp(2j * np.pi * np.outer(positions[:, 0], u)))
        if element is not None:
            fields *= np.abs(element(np.column_stack([u, np.sqrt(1 - u**2), 0 * u]))).ravel()
        highest = np.maximum(highest, fields.max(axis=1) / 10 ** (level_db / 20))
    return highest


@pytest.mark.parametrize("element", [None, cosine(1, facing=(0, 1, 0))])
@pytest.mark.parametrize(("pitch_wl", "jitter_wl"), [(0.5, 0), (0.3, 0), (0.8, 0), (0.5, 0.01)])
def test_the_peaks_equal_those_of_a_direct_sum(pitch_wl, jitter_wl, element):
    random = np.random.default_rng(0)
    positions = random.permutation(line(230, pitch_wl))[:210]  # with gaps, and in no order
    positions[:, 0] += 3 + jitter_wl * random.standard_normal(210)
    zones = [LineInterval(*np.sin(np.radians(row[:2])), 10 ** (row[2] / 20), 0) for row in SECTORS]
    coverage = Coverage(positions, zones, 0, element)
    sampled = sampled_for_yield(coverage)
    assert (sampled.grid is None) == bool(jitter_wl)
    excitations = np.exp(1j * random.normal(0, 0.2, 210))
    gains = (1 + 0.1 * random.standard_normal((20, 210, 2)).view(complex)[..., 0]).astype("c8")
    found = sampled.built_peaks(excitations, gains)
    low_db = 20 * np.log10(summed_peaks(positions, gains * excitations, element) / found)
    assert low_db.min() > -0.01 and low_db.max() < 0.1
