"""The keys and column titles that a program can read. It uses public names only, so a release can
run it too: `released_names.json` holds what each gave."""

import csv
from functools import partial

import numpy as np

from solvers import adaptive, broadband, robust, selection, solve, thinning
from solvers.files import write_design
from solvers.geometry import line, steering
from solvers.masks import Mask, Sector

JAMMERS = steering(line(8), [-40, 30])
COVARIANCE = 100 * JAMMERS.T @ JAMMERS.conj() + np.eye(8)
SNAPSHOTS = np.random.default_rng(0).standard_normal((60, 16)).view(complex)
SIDES = [Sector(-90, -35, -15), Sector(35, 90, -15)]
FLAT_TOP = Mask([Sector(-8, 8, 0, -2), *SIDES])
RING_M = [[-0.032, 0], [0, -0.032], [0.032, 0], [0, 0.032]]


def _with_methods(name, solver, methods):
    named = {f"{name} {key}": partial(solver, method=key) for key in methods.split()}
    return {name: solver, **named}


CALLS = {
    **_with_methods(
        "select", partial(selection.select, COVARIANCE, np.ones(8), count=3), "admm swap compact"
    ),
    **_with_methods(
        "design",
        partial(broadband.design, broadband.Setup(microphones=5, taps=8), zeros=10),
        "elimination least_squares",
    ),
    "design admm": partial(broadband.design, broadband.Setup(microphones=5, taps=8), method="admm"),
    "aim": lambda: broadband.aim(RING_M, look_deg=120, taps=16, multiplications=24),
    **_with_methods(
        "synthesize", partial(robust.synthesize, line(8), Mask(SIDES), 0, 0.05), "admm nominal"
    ),
    "synthesize flat top": partial(robust.synthesize, line(10), FLAT_TOP, 0, 0.01),
    "check": lambda: robust.check(line(8), np.ones(8), Mask(SIDES)),
    **_with_methods("track", partial(adaptive.track, SNAPSHOTS, line(8), 0), "ch carh loaded"),
    **_with_methods("thin", partial(thinning.thin, line(10), FLAT_TOP), "fista gso aso"),
    "equal_amplitude": lambda: thinning.equal_amplitude(line(12), 8, main_lobe_u=0.25),
    "place": lambda: thinning.place(2, Mask([Sector(0, 0, 0, 0), *SIDES]), min_spacing_wl=0.5),
}
PRESETS = {
    "selection": (selection.SelectionScenario, "teaching"),
    "broadband": (broadband.BroadbandScenario, "teaching"),
    "robust": (robust.RobustScenario, "notch"),
    "adaptive": (adaptive.AdaptiveScenario, None),
    "thinning": (thinning.ThinningScenario, "example3"),
}
CASES = [*CALLS, *PRESETS]


def _keys(design, prefix=""):
    return {f"{prefix}metrics": list(design.metrics), f"{prefix}history": list(design.history)}


def names_of(case, folder):
    if case in CALLS:
        return _keys(CALLS[case]())
    kind, preset = PRESETS[case]
    outcome = solve(kind.from_preset(preset))
    names = _keys(outcome.designs["paper"], "paper ") | _keys(outcome.designs["recommended"])
    write_design(outcome, folder / "design.npz")
    with np.load(folder / "design.npz") as saved:
        names["npz"] = list(saved)
    write_design(outcome, folder / "design.csv")
    lines = (folder / "design.csv").read_text("utf-8-sig").splitlines()
    names["csv"] = next(csv.reader(line for line in lines if not line.lstrip('"').startswith("#")))
    return names
