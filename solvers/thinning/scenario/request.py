"""What the thinning page's inputs describe, an array and a mask, and what a task adds to that."""

from collections.abc import Hashable
from dataclasses import replace
from typing import ClassVar

import numpy as np

from solvers import geometry as layouts
from solvers.beams.scanning import ONE_BEAM, ScanAndBand
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Steps
from solvers.elements import Element
from solvers.hardware import Hardware
from solvers.masks import Mask, Region
from solvers.scenarios.built_inputs import ERROR_INPUTS, SCAN_INPUTS
from solvers.scenarios.mask_edits import MaskTable, Row, side_level_db
from solvers.scenarios.mask_inputs import mask_of, sky_regions
from solvers.scenarios.scenario import Changes, Problem
from solvers.scenarios.tasks import Task
from solvers.thinning.equal.problem import MOST_CANDIDATES, own_axes
from solvers.thinning.problem.constraints import Built
from solvers.thinning.problem.cuts import SteeredCut
from solvers.thinning.problem.elements import broadside_cosine
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import Problem as MaskProblem
from solvers.thinning.scenario.inputs import SUGGESTIONS, ThinningInputs
from solvers.thinning.scenario.presets import IRREGULAR_LINES_WL
from solvers.thinning.scenario.tables import sloped_sectors

BAFFLES = {"plane": None, "always": True, "never": False}

_TABLES = {
    "sectors": ("mask", "tilted", "cosecants"),
    "rings": ("rings",),
    "sky": ("sky_rings", "cones"),
}
TABLE_NAMES = {name for names in _TABLES.values() for name in names}
CANDIDATE_INPUTS = frozenset(
    {"geometry", "elements", "rows", "spacing_wl", "positions_m", "forced_in", "forced_out"}
)


def _disc_rows(side: int) -> Array:
    """How many elements each row of a disc has. Its rim passes just outside the outer rows."""
    offsets = np.arange(side) - (side - 1) / 2
    half_chords = np.sqrt((side / 2 - 0.24) ** 2 - offsets**2)
    return 2 * np.floor(half_chords + (side + 1) % 2 / 2).astype(int) + side % 2


class ThinningRequest(ThinningInputs):
    @property
    def chosen_task(self) -> "ThinningTask":
        task = super().chosen_task
        assert isinstance(task, ThinningTask)
        return task

    # The array

    @property
    def aperture_sides_wl(self) -> Array:
        return np.array([self.aperture_wl, self.aperture_y_wl][: 1 if self.on_line() else 2])

    def layout_wl(self) -> Array:
        return self.chosen_task.layout_wl()

    def array_size(self) -> int:
        return self.chosen_task.array_size()

    def on_line(self) -> bool:
        return self.chosen_task.on_line()

    def candidates_wl(self) -> Array:
        if self.geometry in IRREGULAR_LINES_WL:
            return layouts.as_positions(IRREGULAR_LINES_WL[self.geometry])
        if self.array_size() > self.most_elements:
            raise InputError(
                f"The array has {self.array_size()} elements; this page takes "
                f"{self.most_elements} for this task. Use fewer elements or rows."
            )
        if self.geometry != "disc":
            return super().layout_wl()
        square = layouts.rectangle(self.elements, self.elements, 1)
        row_lengths = np.repeat(_disc_rows(self.elements), self.elements)
        return self.spacing_wl * square[2 * np.abs(square[:, 0]) < row_lengths]

    def positions(self) -> Array:
        return layouts.as_positions_wl(self.layout_wl(), MOST_CANDIDATES)

    def candidate_count(self) -> int:
        if self.geometry == "disc":
            return int(_disc_rows(self.elements).sum())
        return len(IRREGULAR_LINES_WL.get(self.geometry, ())) or super().array_size()

    def has_candidates_on_line(self) -> bool:
        return self.geometry != "disc" and super().on_line()

    def extents_wl(self) -> Array | None:
        """Along the array and across it; None if it is not valid, or not flat."""
        try:
            positions = self.layout_wl()
            return np.ptp(positions @ own_axes(positions, None)[:2].T, axis=0)
        except InputError:
            return None

    @property
    def count(self) -> int:
        """Of the elements that are switched on, with equal amplitudes."""
        return max(round(self.fill_percent / 100 * self.array_size()), 1)

    @property
    def has_broadside_cosine(self) -> bool:
        """Whether `cosine_exponent` and `baffle` give the element; saved scenarios may set them."""
        is_set = bool(self.cosine_exponent) or self.baffle != "plane"
        return is_set and self.element_pattern == "isotropic" and not self.on_horizon

    def facing(self) -> Array:
        if self.element_facing == "natural" and not self.chosen_task.has_candidates:
            return self.boresight()  # even if the unused geometry is a circle
        return super().facing()

    def element_model(self) -> Element | None:
        if self.has_broadside_cosine:
            return broadside_cosine(self.positions(), self.cosine_exponent, BAFFLES[self.baffle])
        return super().element_model()

    # The mask

    @property
    def has_mask(self) -> bool:
        return self.chosen_task.has_mask

    @property
    def mask_kind(self) -> str:
        """The shape of mask in use: "sectors", "rings" or "sky"."""
        if self.sky_rings or self.cones:
            return "sky"
        if self.on_line():
            return "sectors"
        offered = self.chosen_task.plane_masks
        return self.mask_shape if self.mask_shape in offered else offered[0]

    @property
    def tables(self) -> dict[str, MaskTable]:
        """Those in use, by name. Their rows, in this order, are the mask's first regions."""
        return {name: getattr(self, name) for name in _TABLES[self.mask_kind]}

    @property
    def table_name(self) -> str:
        """The table that sliders edit."""
        if self.mask_kind == "sky" and side_level_db(self.sky_rings) is None:
            return "cones"
        return _TABLES[self.mask_kind][0]

    @property
    def table(self) -> MaskTable:
        return getattr(self, self.table_name)

    @property
    def look(self) -> Array:
        return layouts.directions(self.look_deg, self.elevation_deg)

    def drawn_mask(self) -> Mask:
        """On the sky, a mask with no main lobe has a pencil beam at the look direction."""
        if self.mask_kind == "rings":
            return mask_of(self.rings, rings=True)
        if self.mask_kind == "sectors":
            return Mask([*mask_of(self.mask).regions, *sloped_sectors(self.tilted, self.cosecants)])
        facing = self.boresight()
        regions: list[Region] = sky_regions(self.sky_rings, self.cones, self.look, facing)
        if all(region.lower_db is None for region in regions):
            pencil: MaskTable = (Row((0, 0, 0, 0, None, None)),)
            follows = any(row.follows_look for row in self.cones) or self.on_line()
            regions += sky_regions(
                () if follows else pencil, pencil if follows else (), self.look, facing
            )
        return Mask(regions)

    @property
    def on_horizon(self) -> bool:
        """A planar array with a sector mask."""
        return self.has_mask and self.mask_kind == "sectors" and not self.on_line()

    @property
    def cut_elevation_deg(self) -> float:
        return self.elevation_deg if self.mask_kind == "sectors" else 0.0

    @property
    def can_scan(self) -> bool:
        """Whether scanning is a shift in u of this mask."""
        if not self.has_mask or self.mask_kind == "rings":
            return True
        if self.mask_kind == "sectors":
            return self.on_line() and not self.elevation_deg
        is_centred = all(not any(row.centre) for row in self.sky_rings)
        is_level = (
            self.geometry != "uploaded"
            or not self.chosen_task.has_candidates
            or (self.positions_m is not None and not np.ptp(self.positions_m[:, 2:], axis=0).any())
        )
        return self.elevation_deg == 90 and is_centred and is_level and not self.cones

    @property
    def can_steer(self) -> bool:
        """On the sky, the look direction is moved instead."""
        return self.can_scan and self.has_mask and self.mask_kind != "sky"

    @property
    def is_beyond_scan(self) -> bool:
        return self.can_steer and abs(self.steer_deg) > self.scan_deg

    @property
    def is_rounded(self) -> bool:
        return self.hardware().has_steps or bool(self.amplitude_bits)

    def hardware(self) -> Hardware:
        """A task that leaves no margin for the hardware knows only its bits."""
        if self.chosen_task.inputs.issuperset(ERROR_INPUTS):
            return super().hardware()
        return Hardware(phase_bits=self.phase_bits)

    def built(self) -> Built | None:
        """None if there is nothing to leave a margin for, or the task leaves none."""
        hardware = self.hardware()
        bits = 0 if hardware.has_attenuator else self.amplitude_bits
        built = Built(hardware, self.min_yield, self.seed, bits)
        takes_hardware = self.chosen_task.inputs.issuperset(ERROR_INPUTS)
        return built if takes_hardware and (built.has_errors or built.has_steps) else None

    def solve_key(self, method: str) -> Hashable:
        """The bits change a design where it leaves a margin for them."""
        return super().solve_key(method), self.built()

    def scan_and_band(self) -> ScanAndBand:
        if not self.can_scan:
            return ONE_BEAM
        takes_band = "bandwidth_percent" in self.chosen_task.inputs
        return super().scan_and_band() if takes_band else ScanAndBand(self.scan_deg)

    def cut(self, problem: MaskProblem) -> SteeredCut:
        return SteeredCut(problem, self.steer_deg if self.can_steer else 0, self.cut_deg)

    @property
    def has_interferer_on_cut(self) -> bool:
        """Under rings, its angle is measured from the zenith, along the cut."""
        return self.has_mask and self.mask_kind == "rings"

    def interferers_at(self, azimuths_deg: Array) -> Array:
        """Directions at the interferer's elevation, which is the look's until it is set."""
        elevation_deg = self.interferer_elevation_deg
        if elevation_deg is None:
            elevation_deg = self.elevation_deg if self.has_mask else 0
        return layouts.directions(azimuths_deg, elevation_deg)

    def sinr_db(self, problem: object, design: Design, angles_deg: Array) -> Array:
        return self.chosen_task.sinr_db(problem, design, angles_deg)

    def ignored(self) -> set[str]:
        unused = super().ignored() | set(SUGGESTIONS) | (TABLE_NAMES - self.tables.keys())
        if self.geometry in IRREGULAR_LINES_WL:
            unused |= {"elements", "spacing_wl"}
        if self.on_line():
            unused |= {"main_lobe_ratio", "aperture_y_wl", "cut_deg"}
        if self.on_line() and self.mask_kind != "sky":
            unused.add("mask_shape")
        if self.mask_kind != "sky":
            unused.add("look_deg")
        if not self.has_broadside_cosine:
            unused |= {"cosine_exponent", "baffle"}
        if not self.can_steer:
            unused.add("steer_deg")
        if not self.can_scan:
            unused.update(SCAN_INPUTS)
        if not self.hardware().variance:
            unused.add("yield_percent")
        if self.scan_and_band().is_one_beam:
            unused.add("fixed_notches")
        return unused


class ThinningTask(Task[ThinningRequest, Problem]):
    """The first of its `methods` is the one that opens beside the recommended one."""

    most_elements: ClassVar[int]
    has_mask: ClassVar[bool]
    has_candidates: ClassVar[bool] = True
    plane_masks: ClassVar[tuple[str, ...]] = ("rings", "sectors", "sky")  # of `mask_shape`

    # The array

    def layout_wl(self) -> Array:
        return self.scenario.candidates_wl()

    def array_size(self) -> int:
        return self.scenario.candidate_count()

    def on_line(self) -> bool:
        return self.scenario.has_candidates_on_line()

    # Its own inputs that follow an edit. `old` is the scenario before it.

    def on_arrival(self, old: ThinningRequest) -> Changes:
        """From another task."""
        return {}

    def for_new_size(self) -> Changes:
        return {}

    def for_new_array(self) -> Changes:
        return {}

    def for_whole_sky(self) -> Changes:
        return {}

    # The designs

    def steps(self, problem: Problem, method: str, previous: Design | None) -> Steps:
        return self.methods[method].steps(problem, Options(seed=self.scenario.seed))

    def covers(self, problem: Problem) -> str:
        """In words: the directions, beams, frequencies and errors that its verdict is about."""
        raise NotImplementedError

    def measured(self, problem: Problem, design: Design) -> Design:
        """As it would be deployed, with all its figures but the SINR."""
        raise NotImplementedError

    def sinr_db(self, problem: Problem, design: Design, angles_deg: Array) -> Array:
        """With the test scene's interferer at each of these angles in turn."""
        raise NotImplementedError

    def assess(self, problem: Problem, design: Design) -> Design:
        built = self.measured(problem, design)
        if not built.weights.any():
            return built
        sinr_db = self.sinr_db(problem, built, np.array([self.scenario.interferer_deg]))
        metrics = self.scenario.with_eirp(built.weights, built.metrics)
        return replace(built, metrics={**metrics, "sinr_db": float(sinr_db[0])})
