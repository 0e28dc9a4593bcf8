"""A user's own weights and the tapers, measured beside the optimum."""

import numpy as np
import pytest
from scipy.signal.windows import chebwin
from scipy.spatial.transform import Rotation

from solvers import InputError, solve
from solvers.geometry import rectangle
from solvers.robust import RobustScenario
from solvers.robust.tapers import taper

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")


def page(**changes):
    return RobustScenario.from_preset(show_baselines=False, iterations=10, **changes)


def test_loaded_weights_get_the_figures_that_they_had_as_the_optimum():
    best = solve(page()).designs["recommended"]
    outcome = solve(page().after("own_weights", 3j * best.weights[:, None]))
    assert outcome.method_names["paper"] == "Your weights"
    own = outcome.designs["paper"].metrics
    assert own == pytest.approx({key: best.metrics[key] for key in best.metrics.keys() - {"gap"}})


def test_loaded_weights_stay_beside_another_method_and_can_be_removed():
    loaded = page().after("own_weights", np.ones((30, 1)))
    assert "Your weights" in loaded.after("method", "nominal").method_names().values()
    assert "Your weights" not in loaded.after("own_weights", None).method_names().values()


@pytest.mark.parametrize(("method", "within_db"), [("chebyshev", 1e-3), ("taylor", 0.5)])
def test_a_steered_taper_has_its_level(method, within_db):
    mask = ((-90, 10, -18), (30, 90, -18))
    scenario = page(method=method, taper_db=-33, look_deg=20, mask=mask)
    level_db = solve(scenario).designs["paper"].metrics["peak_lobe_db"]
    assert level_db == pytest.approx(-33, abs=within_db)


def test_a_panel_is_tapered_along_its_own_axes_in_any_order():
    order = np.random.default_rng(0).permutation(36)
    turned = Rotation.from_rotvec([0.3, 0.5, -1]).apply(rectangle(6, 6))
    expected = np.outer(chebwin(6, 28), chebwin(6, 28)).ravel()
    assert taper("chebyshev", turned[order], -28) == pytest.approx(expected[order])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"own_weights": np.ones((29, 1))}, "29 weights for 30 elements"),
        ({"own_weights": np.ones((5, 6))}, "a table of shape .5, 6., for 30 elements"),
        ({"own_weights": np.zeros((30, 1))}, "all zero"),
        ({"method": "own"}, "No weights are loaded"),
        ({"method": "taylor", "geometry": "circle"}, "even line or lattice"),
    ],
)
def test_weights_that_do_not_fit_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        solve(page(**changes))
