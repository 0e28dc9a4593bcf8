"""What a design says of the directions and the hardware that its mask leaves out."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter
from scipy.spatial.distance import pdist

from solvers.geometry import circle, line
from solvers.masks import Mask, Ring, Sector
from solvers.thinning import thin
from tests.brute_force import line_level_db, sphere_cells
from tests.solvers.thinning.dense import pencil, sines

BOX = 0.4 * np.stack(np.meshgrid(range(5), range(5), range(3)), -1).reshape(-1, 3)
ZENITH = Mask([Ring(0, 0, 0, 0), Ring(0.6, 1, -20)])
HORIZON = Mask([Sector(0, 0, 0, 0), Sector(-180, -25, -20), Sector(25, 180, -20)])


@pytest.mark.parametrize(
    ("positions", "mask", "look", "covers"),
    [
        (BOX, ZENITH, (0, 0, 1), "above the horizon"),
        (circle(24, 0.4), HORIZON, (0, 1, 0), "horizontal cut"),
    ],
)
def test_a_lobe_that_the_mask_cannot_see_is_reported(quick, positions, mask, look, covers):
    design = thin(positions, mask)
    towards, _ = sphere_cells(200)
    used = design.active
    gains = abs(np.exp(2j * np.pi * towards @ positions[used].T) @ design.weights[used].conj())
    is_lobe = (gains == maximum_filter(gains, 3, mode=("nearest", "wrap"))) & (towards @ look < 0.9)
    lobe_db = 20 * np.log10(gains[is_lobe].max())
    assert design.meets_mask
    assert covers in design.covers
    assert lobe_db > -15
    assert design.metrics["peak_lobe_db"] == pytest.approx(lobe_db, abs=0.05)
    assert any("outside the mask" in warning for warning in design.warnings) == (lobe_db > -6)


@pytest.mark.parametrize("scan_deg", [0, 20])
def test_a_grating_lobe_past_the_masks_end_is_named(quick, scan_deg):
    """At this pitch it is in view unsteered, or comes into view with the scan."""
    positions = line(12, 0.8 if scan_deg else 1.1)
    design = thin(positions, pencil(8, -15, 30), scan_deg=scan_deg)
    lobe_db = line_level_db(design.weights, positions, sines(-90, -30), scan_deg).max()
    assert design.meets_mask
    assert design.metrics["peak_lobe_db"] == pytest.approx(lobe_db, abs=0.01)
    assert lobe_db == pytest.approx(0, abs=0.1)
    assert "outside the mask" in design.warnings[0]
    assert ("scan range" in design.warnings[0]) == bool(scan_deg)


@pytest.mark.parametrize("method", ["newton", "fista", "fft"])
@pytest.mark.parametrize("pitch", [0.1, 0.5])
def test_every_method_reports_its_lobe_and_spacing(quick, method, pitch):
    positions = line(24, pitch)
    count = 20 if method == "fft" else None
    design = thin(positions, pencil(35, -20), method=method, front_ends=count, include=[3, 4])
    assert design.metrics["min_spacing_wl"] == pytest.approx(pdist(positions[design.active]).min())
    assert any("wavelengths apart" in warning for warning in design.warnings) == (pitch < 0.25)
    level_db = line_level_db(design.weights, positions, sines(-90, 90))
    padded = np.pad(level_db, 1, constant_values=-np.inf)
    peaks_db = np.sort(level_db[(level_db >= padded[2:]) & (level_db > padded[:-2])])
    assert design.metrics["peak_lobe_db"] == pytest.approx(peaks_db[-2], abs=0.01)
