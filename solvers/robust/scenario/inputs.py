"""The robust page's inputs, and the mask and error bounds that they describe."""

from typing import ClassVar

import numpy as np

from solvers.core.checks import Array
from solvers.geometry import MAX_ELEMENTS, directions
from solvers.hardware import DB_PER_NEPER, MOST_PHASE_DEG
from solvers.masks import HIGHEST_DB, LOWEST_DB, Region
from solvers.robust.methods import METHODS
from solvers.robust.problem.problem import Problem
from solvers.robust.problem.uncertainty import random_bounds
from solvers.robust.scenario.presets import PRESETS, around
from solvers.scenarios import array_scenario as shared
from solvers.scenarios.built_inputs import BuiltScenario
from solvers.scenarios.inputs import (
    Data,
    Integer,
    Number,
    Rows,
    choice,
    declare,
    integer,
    quantity,
    switch,
)
from solvers.scenarios.mask_edits import (
    MaskTable,
    half_width_deg,
    main_lobe_edge,
    side_level_db,
    with_half_width,
    with_main_lobe_edge,
)
from solvers.scenarios.mask_inputs import (
    MOST_ROWS,
    MaskRows,
    Table,
    cones_input,
    mask_of,
    sectors_input,
    sky_regions,
    sky_rings_input,
    suggested_edge_input,
)
from solvers.scenarios.scenario import Changes
from solvers.scenarios.tasks import TaskScenario

MOST_ELEMENTS = 1024
MOST_FOR_ANY_METHOD = 256  # elements; ADMM and the sphere take minutes on a larger panel
BOUND_INPUTS = (
    *("amplitude_error", "phase_error_deg", "spread", "element_bounds"),
    *("chosen_element", "shifted_disc"),
)
SIDE_TABLES = ("mask", "sky_rings", "cones")  # the inputs that hold side-lobe regions, in order
_LEVEL = Number(LOWEST_DB, HIGHEST_DB, "dB")
AMPLITUDE = Number(0, 1, step=0.005, soft=(0, 0.5))
PHASE = Number(0, 80, "°", step=0.25, soft=(0, 20))


class RobustInputs(TaskScenario[Problem], BuiltScenario[Problem]):
    """All but `task`, whose options come from the tasks."""

    page = "robust"
    presets = PRESETS
    most_elements = MOST_ELEMENTS
    view_inputs: ClassVar[tuple[str, ...]] = (
        "pattern_view",
        "snr_db",
        "inr_db",
        "interferer_deg",
        "interferer_elevation_deg",
        "chosen_element",
        "show_baselines",
        "suggested_edge",
        "element_power_dbm",
    )

    method: str = shared.method_input(METHODS, "interior")
    amplitude_error: float = declare(
        0.2, AMPLITUDE, "Amplitude error Uₙ", "Element n's gain is anywhere from 1 − Uₙ to 1 + Uₙ."
    )
    phase_error_deg: float = declare(
        5, PHASE, "Phase error Φₙ", "Element n's phase is off by anything up to ±Φₙ."
    )
    spread: str = choice(
        {"random": "Random, up to Uₙ and Φₙ", "equal": "The same for all"},
        "Bounds",
        "Whether each element draws its own bounds, with the seed.",
    )
    element_bounds: Table = declare(
        (),
        Rows(
            {"Element": Integer(0, MOST_ELEMENTS - 1), "U": AMPLITUDE, "Φ °": PHASE},
            (0, 0.4, 10),
            MOST_ELEMENTS,
        ),
        "Own bounds",
        "Elements listed here ignore Uₙ and Φₙ.",
    )
    chosen_element: int = integer(
        0, 0, MOST_ELEMENTS - 1, "Chosen element", "Its error sector is drawn. Or click the map."
    )
    shifted_disc: bool = switch(
        False, "Tighter, shifted disc", "Wraps each sector in a smaller disc than the paper's."
    )
    penalty: float = quantity(
        1,
        1e-4,
        1e4,
        "Penalty ρ",
        "ADMM's penalty. It sets the speed, not the optimum.",
        log=True,
        soft=(0.01, 100),
    )
    iterations: int = integer(
        1000, 10, 100_000, "ADMM iterations", "The limit on ADMM's iterations.", log=True
    )
    elements: int = integer(
        30,
        2,
        MOST_ELEMENTS,
        "Array size N",
        "Elements; for a rectangle, in each row.",
        soft=(8, 128),
    )
    look_deg: float = shared.look_input(0)
    mask: MaskTable = sectors_input(around(8, -18), with_lower=False)
    main_lobes: MaskTable = declare(
        (),
        MaskRows(
            {
                "From °": shared.AZIMUTH,
                "To °": shared.AZIMUTH,
                "Upper dB": _LEVEL,
                "Lower dB": _LEVEL,
            },
            (-2, 2, 0, -6),
            MOST_ROWS,
        ),
        "Flat tops and beams",
        "Sectors that stay between two levels under errors; 0 dB is the highest response in them.",
    )
    sky_rings: MaskTable = sky_rings_input()
    cones: MaskTable = cones_input()
    suggested_edge: float | None = suggested_edge_input()
    own_weights: Array | None = declare(
        None,
        Data(real=False, most=MAX_ELEMENTS),
        "Your weights",
        "One complex weight an element, to be measured beside the optimum.",
    )
    taper_db: float = quantity(
        -30,
        -100,
        -14,
        "Taper's side lobes",
        "The level that the taper is made for, without errors.",
        unit="dB",
        step=0.5,
        soft=(-60, -14),
    )
    show_baselines: bool = switch(
        True, "Show nominal and sphere", "Adds the paper's two baselines; for a yield, the first."
    )
    snr_db: float = shared.snr_input(10)
    inr_db: float = shared.inr_input(30)
    interferer_deg: float = shared.interferer_input(40)
    interferer_elevation_deg: float | None = shared.interferer_elevation_input()

    @property
    def covers_sky(self) -> bool:
        """Whether the mask has rings or cones, and not only sectors of one cut."""
        return bool(self.sky_rings or self.cones)

    def ignored(self) -> set[str]:
        # The weights' input stays, so that there is somewhere to load them.
        unused = (super().ignored() | {"suggested_edge"}) - {"own_weights"}
        if {row[0] for row in self.element_bounds} >= set(range(self.array_size())):
            unused |= {"amplitude_error", "phase_error_deg", "spread"}
        if self.array_size() > MOST_FOR_ANY_METHOD:
            unused.add("show_baselines")
        if self.method != "admm":
            unused.add("replay_percent")
        if self.on_line() and not self.covers_sky:
            unused |= {"sky_rings", "cones"}
        return unused

    def side_level_db(self) -> float:
        """The level of the widest side-lobe region, of the sky's if there are any.

        Regions with a centre of their own are notches, and count only if there is nothing else.
        """
        tables = [getattr(self, name) for name in reversed(SIDE_TABLES)]
        about_look = [tuple(row for row in table if row.follows_look) for table in tables]
        levels_db = map(side_level_db, [*about_look, *tables])
        return next((level_db for level_db in levels_db if level_db is not None), -20.0)

    def main_lobe_edge(self) -> tuple[str, float | None]:
        """The table whose side lobes begin about the look direction, and how far from it."""
        for name in ("sky_rings", "cones"):
            if (edge := main_lobe_edge(getattr(self, name))) is not None:
                return name, edge
        return "mask", half_width_deg(self.mask, self.look_deg)

    def with_main_lobe_edge(self, edge: float) -> Changes:
        name, _ = self.main_lobe_edge()
        if name == "mask":
            return {name: with_half_width(self.mask, self.look_deg, edge)}
        return {name: with_main_lobe_edge(getattr(self, name), edge)}

    def bounds(self) -> tuple[Array, Array]:
        """Each element's U, and its Φ in degrees."""
        size = self.array_size()
        shares = random_bounds(size, self.seed) if self.spread == "random" else np.ones((2, size))
        gain = shares[0] * self.amplitude_error
        phase = shares[1] * self.phase_error_deg
        for element, *own in self.element_bounds:
            if element < size:
                gain[element], phase[element] = own
        return gain, phase

    def errors_like_bounds(self) -> Changes:
        """Gaussian errors with the variance of those that are drawn evenly within the bounds."""
        gain, phase_deg = (np.sqrt(np.mean(bounds**2) / 3) for bounds in self.bounds())
        return {
            "gain_spread_db": float(f"{DB_PER_NEPER * gain:.2g}"),
            "phase_spread_deg": min(float(f"{phase_deg:.2g}"), MOST_PHASE_DEG),
            "uniform_errors": False,
        }

    def regions(self) -> list[Region]:
        """One a row of the tables: those of `SIDE_TABLES` in that order, then the main lobes."""
        sky = []
        if self.covers_sky:
            look = directions(self.look_deg, self.elevation_deg)
            sky = sky_regions(self.sky_rings, self.cones, look, self.boresight())
        return [*mask_of(self.mask).regions, *sky, *mask_of(self.main_lobes).regions]

    def interferer_direction(self) -> Array:
        elevation_deg = self.interferer_elevation_deg
        if elevation_deg is None:
            elevation_deg = self.elevation_deg
        return directions(self.interferer_deg, elevation_deg)
