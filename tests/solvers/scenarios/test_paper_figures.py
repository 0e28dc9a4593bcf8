"""The papers' figures against independent answers, and the facts that their texts state."""

import re

import numpy as np
import pytest

from solvers.adaptive import AdaptiveScenario
from solvers.broadband import BroadbandScenario
from solvers.catalog import FIGURES, SCENARIOS
from solvers.core.design import Status, drain
from solvers.scenarios.solving import compare
from solvers.selection.scenario.figures import OPTIMUM
from solvers.thinning import ThinningScenario
from solvers.thinning.scenario.figures import MASK, PUBLISHED

ENTRIES = [(page, key) for page, figures in FIGURES.items() for key in figures]
HEAVY = {
    ("robust", "fig2"),
    *(("selection", key) for key in ("fig3a", "fig3b", "fig3c")),
    *(("thinning", key) for key in ("fig4", "fig7", "fig8", "table2")),
}


def points_of(page, key, cases=None, repeats=1, slow=False):
    figure = FIGURES[page][key]
    study = figure.slow_study if slow else figure.study
    scenario = figure.scenario()
    trials = [one for one in study.trials(scenario, repeats) if cases is None or one[1] in cases]
    return [point for trial in trials for point in study.run_trial(scenario, *trial) if point]


def curves_of(page, key, **choices):
    return FIGURES[page][key].curves(points_of(page, key, **choices))


def design_of(scenario):
    *_, row = compare(scenario, [scenario.method], briefly=True)
    return row.design


@pytest.mark.parametrize(
    ("page", "key"),
    [pytest.param(*one, marks=[pytest.mark.exhaustive] * (one in HEAVY)) for one in ENTRIES],
)
def test_an_entry_runs_and_says_how_close_it_comes(page, key):
    figure = FIGURES[page][key]
    points = points_of(page, key)
    assert all(np.isfinite(point.y) for point in points)
    line = figure.closeness(points)
    assert re.search(r"\d", line) and not re.search(r"\b(nan|inf)\b", line)
    if figure.rows:
        _, *rows = figure.table_rows(points)
        assert [row[0] for row in rows] == [row.label for row in figure.rows]


def test_the_selection_figures_have_the_papers_axes():
    axes = {
        key: list(FIGURES["selection"][key].study.cases(None)) for key in ("fig4", "fig5", "fig6")
    }
    assert axes == {
        "fig4": [*range(10, 151, 10)],
        "fig5": [*range(10, 21)],
        "fig6": [*range(3, 13)],
    }


@pytest.mark.exhaustive
def test_all_methods_meet_where_every_sensor_is_kept():
    curves = curves_of("selection", "fig12", cases=[9], slow=True)  # all 12 are kept
    assert curves.keys() >= {"admm", "sdr", "sdr_v", "sca", "best", "worst"}
    assert np.ptp([curve[12] for key, curve in curves.items() if key != OPTIMUM]) < 1e-6


def test_the_loss_in_figure_9b_is_from_the_closed_form_optimum():
    sinrs, losses = (curves_of("selection", key, cases=[10]) for key in ("fig9a", "fig9b"))
    arrivals = np.exp(1j * np.pi * np.outer(np.arange(12), np.sin(np.radians([-10, 10]))))
    unwanted = np.eye(12) + 100 * arrivals @ arrivals.conj().T
    optimum_db = 10 * np.log10(np.linalg.inv(unwanted).sum().real)
    assert sinrs.pop(OPTIMUM) == {0: pytest.approx(optimum_db)}
    assert losses == {key: {0: pytest.approx(optimum_db - one[0])} for key, one in sinrs.items()}


def test_a_closeness_line_follows_its_curves():
    judge = FIGURES["selection"]["fig8"].judge
    curves = {"best": {0: 6, 5: 6}, "admm": {0: 5, 5: 3}, "nested": {0: 1, 5: 1}, "sca": {0: 5.5}}
    assert judge(curves) == (
        "ADMM is 1.0 to 3.0 dB under the best subset, and 2.0 dB on average. Its mean lead over "
        "the fixed and random layouts is +3.0 dB. Its mean lead over SDR, SDR-V and SCA is -0.5 dB."
    )


def test_only_algorithm_2_reaches_one_sensor_and_both_end_with_all():
    plain, weighted = (
        curves_of("selection", key, cases=range(16), repeats=3)["SNR 20 dB"]
        for key in ("fig3c", "fig3d")
    )
    assert min(weighted.values()) < 2 < 3 < min(plain.values())
    assert plain[1e4] == weighted[1e4] == 12


def test_the_objectives_gap_is_that_of_the_stacked_rows():
    scenario = FIGURES["broadband"]["fig1b"].scenario()
    problem = scenario.problem()
    rows = problem.rows(np.arange(1800))
    centre = np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0]

    def cost(taps):
        taps = taps.ravel()
        misfit = rows[:, :-1] @ taps - rows[:, -1]
        return misfit @ misfit / 2 + 0.144 * abs(taps).sum() + 0.0005 * np.sum((taps - centre) ** 2)

    curves = curves_of("broadband", "fig1b")
    for method, gaps in curves.items():
        design = design_of(scenario.copy(method=method))
        assert design.status is Status.CONVERGED
        for step in list(design.iterates)[:12]:
            assert gaps[step] == pytest.approx(
                cost(design.iterates[step]) - cost(design.weights), 1e-4
            )
    assert len(curves) == 3


def test_the_halves_of_table_3_are_as_its_text_says():
    problem = BroadbandScenario().problem()
    assert np.abs(drain(problem.centre("first", 0))).max() > 1e6
    assert not drain(problem.centre("last", 0)).any()
    lower_band = [patch for patch in problem.patches if patch.frequencies_hz.max() <= 2000]
    assert sum(2 * patch.places.size * patch.frequencies_hz.size for patch in lower_band) == 900


@pytest.mark.parametrize("page", FIGURES)
def test_a_preset_that_left_the_menu_is_a_row_or_has_a_successor(page):
    presets = SCENARIOS[page].presets
    in_tables = {row.preset for figure in FIGURES[page].values() for row in figure.rows}
    unlisted = {key for key, preset in presets.items() if not preset.listed}
    assert unlisted - in_tables == ({"figure1"} if page == "broadband" else set())


def test_table_4_has_ten_different_draws_beside_the_published_ones():
    figure = FIGURES["broadband"]["table4"]
    titles, *rows = figure.table_rows(points_of("broadband", "table4"))
    columns = dict(zip(titles, zip(*rows, strict=True), strict=True))
    assert columns["Published: Zeros"] == (40, 35, 40, 39, 37, 38, 39, 44, 44, 37)
    assert len(set(columns["Stopband (dB)"])) == 10
    third = design_of(BroadbandScenario(split="random500", seed=2))
    assert columns["Stopband (dB)"][2] == third.metrics["stopband_db"]


def test_the_adaptive_figures_average_each_methods_own_run():
    iterations = curves_of("adaptive", "fig1b", cases=[1], repeats=2)["carh"]
    runs = [
        design_of(AdaptiveScenario(method="carh", seed=seed)).history["iterations"]
        for seed in (0, 1)
    ]
    np.testing.assert_allclose(list(iterations.values()), np.mean(runs, axis=0))


def test_the_published_weights_give_the_published_pattern():
    curves = curves_of("thinning", "fig3")
    sines = np.sin(np.radians(list(curves[PUBLISHED])))
    levels_db = np.array(list(curves[PUBLISHED].values()))
    assert levels_db[sines < -0.14].max() == pytest.approx(-24.0, abs=0.3)
    assert levels_db[sines > 0.14].max() == pytest.approx(-29.8, abs=0.3)
    assert (curves[MASK][-90], curves[MASK][90]) == pytest.approx((-20, -30))


def test_pruning_drops_the_smallest_weights_and_keeps_the_mask():
    whole, pruned = (
        design_of(ThinningScenario.from_preset("example6", mode=mode))
        for mode in ("ladder", "pruned")
    )
    assert pruned.status is Status.MASK_MET
    sizes = np.abs(whole.weights)
    dropped = np.setdiff1d(whole.active, pruned.active)
    assert len(dropped) and sizes[dropped].max() <= sizes[pruned.active].min()
    assert pruned.metrics["dynamic_range"] < whole.metrics["dynamic_range"] / 10


@pytest.mark.parametrize(("preset", "most"), [("example4_pruned", 41), ("example6_pruned", 125)])
def test_an_example_opens_on_a_design_that_meets_its_mask(preset, most):
    design = design_of(ThinningScenario.from_preset(preset))
    assert design.status is Status.MASK_MET and len(design.active) <= most


def test_each_method_thins_example_3_at_its_own_sparsity():
    figure = FIGURES["thinning"]["table2"]
    rows = [row for row in figure.rows if row.preset == "example3" and not row.slow]
    designs = [design_of(row.scenario(ThinningScenario)) for row in rows]
    assert [design.status for design in designs] == [Status.MASK_MET] * 3
    assert max(len(design.active) for design in designs) <= 36


def test_the_manuals_words_on_convergence_hold():
    lagrangians = curves_of("selection", "fig2")
    rises = {key: np.diff(list(curve.values())).max() for key, curve in lagrangians.items()}
    assert rises["admm_plain"] < 0 < rises["admm"]
    iterations = curves_of("broadband", "table1", cases=range(3))["iterations"]
    assert iterations[0] == pytest.approx(iterations[2], rel=0.05)
    assert iterations[1] > 5 * iterations[0]


def test_the_manuals_words_on_the_homotopies_hold():
    steady_db = {
        key: np.mean(list(curve.values())[-10:])
        for key, curve in curves_of("adaptive", "fig2a", repeats=3).items()
    }
    assert steady_db["ch"] < steady_db["carh"] < steady_db["l1_rls"]
    assert steady_db["mc_carh"] == pytest.approx(steady_db["carh"], abs=0.5)
    iterations = {key: sum(one.values()) for key, one in curves_of("adaptive", "fig2b").items()}
    assert iterations["mc_carh"] / iterations["carh"] == pytest.approx(3, abs=0.5)
