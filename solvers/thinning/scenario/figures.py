"""The examples' patterns, and Tables I and II, of Wang, Aboutanios and Amin."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import azimuth_grid_deg, pattern
from solvers.core.checks import Array
from solvers.geometry import directions
from solvers.scenarios.metrics import Metric
from solvers.scenarios.studying.figures import (
    SECONDS,
    Curves,
    Figure,
    Row,
    design_by,
    differences,
    published_column,
    span_text,
    table,
    values_of,
)
from solvers.scenarios.studying.studies import Point, Study, Variable
from solvers.thinning.methods import METHODS
from solvers.thinning.scenario.metrics import METRICS
from solvers.thinning.scenario.presets import IRREGULAR_LINES_WL, PRESETS
from solvers.thinning.scenario.published import TABLE_I, TABLE_II
from solvers.thinning.scenario.scenario import ThinningScenario

MASK = "Mask"
PUBLISHED = "Published: Table I"
FLOOR_DB = -80
_OWN_SPARSITY = (
    "FISTA, GSO and ASO each start from a λ that we chose, which is divided by three until the "
    "mask is met. Their smallest weights are then pruned."
)


def _changes(example: int, method: str) -> dict[str, Any]:
    if method in ("l1", "fft"):
        return {"method": method}
    sparsity = 100 if example == 6 else 30 if method == "aso" else 3
    return {"method": method, "mode": "pruned", "sparsity": sparsity}


def _is_slow(example: int, method: str) -> bool:
    return METHODS[method].slow or example == 2


def _example(example: int, method: str = "fista") -> Callable[[], ThinningScenario]:
    return partial(ThinningScenario.from_preset, f"example{example}", **_changes(example, method))


def table_one_weights() -> Array:
    """Ours are the conjugates of the paper's excitations."""
    amplitudes, phases_rad = np.transpose(TABLE_I)
    return amplitudes * np.exp(-1j * phases_rad)


# The patterns


def _curve(scenario: ThinningScenario, name: str, weights: Array | None) -> Iterator[Point]:
    """A pattern with its peak at 0 dB; without weights, the mask's upper bound."""
    positions_wl = scenario.positions()
    angles_deg = azimuth_grid_deg(positions_wl, -90, 90, 8 if len(positions_wl) > 100 else 16)
    angles_deg = np.union1d(angles_deg, [edge for row in scenario.mask for edge in row[:2]])
    if weights is None:
        _, upper = scenario.problem().bounds(directions(angles_deg))
        gains = np.minimum(upper, 1)
    else:
        gains = np.abs(pattern(weights, positions_wl, angles_deg))
    levels_db = np.maximum(amplitude_db(gains / gains.max()), FLOOR_DB)
    return map(partial(Point, name, is_limit=weights is None), angles_deg, levels_db)


def _pattern(example: int, scenario: ThinningScenario, name: str) -> Iterator[Point | None]:
    if name not in METHODS:
        yield from _curve(scenario, name, table_one_weights() if name == PUBLISHED else None)
        return
    if design := (yield from design_by(name, _example(example, name)())):
        yield from _curve(scenario, name, design.weights)


def _judge_patterns(curves: Curves) -> str:
    mask = curves[MASK]
    sides = {angle: level_db for angle, level_db in mask.items() if level_db < 0}
    names = {key: METHODS[key].label if key in METHODS else "Table I" for key in curves}
    excesses = (
        f"{names[key]} {differences(curve, sides).max():+z.1f}"
        for key, curve in curves.items()
        if key != MASK
    )
    return f"The highest side lobe drawn, in dB over the mask: {'; '.join(excesses)}."


def _pattern_figure(label: str, example: int, reported: str, *extras: str) -> Figure:
    methods = list(TABLE_II[example])
    quick = [key for key in methods if not METHODS[key].slow]
    study = Study(
        f"{label} (Example {example})",
        f"{PRESETS[f'example{example}'].note} {_OWN_SPARSITY}",
        Variable("Angle from broadside (°)"),
        Variable("Gain (dB)"),
        lambda _: (MASK, *quick, *extras),
        partial(_pattern, example),
    )
    with_all = replace(study, cases=lambda _: (MASK, *methods, *extras))
    return Figure(
        scenario=_example(example),
        study=study,
        slow_study=with_all if methods != quick else None,
        reported=reported,
        judge=_judge_patterns,
    )


# Table I

_WEIGHT_COLUMNS = (
    Metric("amplitude", "Amplitude", "", ".4f", "Over the largest."),
    Metric("phase_rad", "Phase", "rad", ".4f", "Of the excitation."),
)
_WEIGHT_ROWS = [
    Row(f"Element {number}, at {x_wl:.2f} λ", {"amplitude": amplitude, "phase_rad": phase_rad})
    for number, (x_wl, (amplitude, phase_rad)) in enumerate(
        zip(IRREGULAR_LINES_WL["table1"], TABLE_I, strict=True), 1
    )
]


def _excitations(scenario: ThinningScenario, method: str) -> Iterator[Point | None]:
    if design := (yield from design_by(method, scenario)):
        weights = design.weights
        common_rad = np.angle(np.vdot(weights, table_one_weights()))
        excitations = (weights * np.exp(1j * common_rad)).conj() / np.abs(weights).max()
        for index, excitation in enumerate(excitations):
            yield Point("amplitude", index, abs(excitation))
            yield Point("phase_rad", index, np.angle(excitation)) if excitation else None


def _judge_weights(curves: Curves) -> str:
    gaps = np.abs(differences(curves["amplitude"], published_column(_WEIGHT_ROWS, "amplitude")))
    excess_db = _example(1)().problem().metrics(table_one_weights())["excess_db"]
    return (
        f"We keep {np.count_nonzero(values_of(curves['amplitude']))} elements, and our amplitudes "
        f"differ from the published ones by {gaps.mean():.2f} on average. The published weights "
        f"are {excess_db:.1f} dB over the mask as we read it."
    )


# Table II

_ROWS = [
    Row(
        f"Example {example}, {METHODS[method].label}",
        published,
        f"example{example}",
        _changes(example, method),
        _is_slow(example, method),
    )
    for example, rows in TABLE_II.items()
    for method, published in rows.items()
]
_KEYS = ("elements", "excess_db", "ripple_db", "side_lobe_db", "null_db", "dynamic_range")


def _judge_table(curves: Curves) -> str:
    more = differences(curves["elements"], published_column(_ROWS, "elements"))
    met = np.count_nonzero(values_of(curves["excess_db"]) < 0.005)
    return (
        f"Of our {len(more)} designs, {met} meet their masks. They keep "
        f"{span_text(more, '+.0f')} elements against the published counts, and "
        f"{np.count_nonzero(np.abs(more) <= 3)} are within three."
    )


FIGURES = {
    "fig3": _pattern_figure(
        "Fig. 3: pencil beam",
        1,
        "FISTA and GSO hold −24 dB on one side and −30 dB on the other; ASO −22.5 and −30 dB.",
        PUBLISHED,
    ),
    "table1": Figure(
        scenario=_example(1),
        study=Study(
            "Table I: FISTA's weights (Example 1)",
            f"{PRESETS['example1'].note} Many sets of weights meet one mask. A phase common to all "
            "elements is free, so ours is turned to match the published one.",
            Variable("Row"),
            Variable(""),
            lambda _: ["fista"],
            _excitations,
        ),
        reported="All 22 elements are in use, with a dynamic range ratio of 4.54.",
        judge=_judge_weights,
        rows=_WEIGHT_ROWS,
        columns=_WEIGHT_COLUMNS,
    ),
    "fig4": _pattern_figure(
        "Fig. 4: long line", 2, "FISTA reaches −26 dB with 325 elements; the FFT −24.6 dB with 326."
    ),
    "fig5": _pattern_figure("Fig. 5: flat top", 3, "All four methods reach −30 dB."),
    "fig7": _pattern_figure(
        "Fig. 7: flat top with a notch", 4, "All reach −40 dB, and all but ASO the notch's −60 dB."
    ),
    "fig8": _pattern_figure("Fig. 8: two beams", 5, "All four methods reach −30 dB."),
    "table2": table(
        "Table II, Figs. 6 and 9 to 11: every example",
        f"{_OWN_SPARSITY} The 41 positions and the masks' edges of examples 3 to 5 are our "
        "assumption. Published times are from the authors' machine. On the page, each row's "
        "pattern and elements are drawn.",
        kind=ThinningScenario,
        rows=_ROWS,
        columns=(*(metric for metric in METRICS if metric.key in _KEYS), SECONDS),
        reported="FISTA keeps the fewest elements or ties, and ASO is the fastest where it works.",
        judge=_judge_table,
    ),
}
