"""What the thinning page's inputs describe: an array and a mask, and which inputs count."""

import numpy as np

from solvers import geometry as layouts
from solvers.core.checks import Array, InputError
from solvers.elements import Element
from solvers.masks import Mask, Region
from solvers.scenarios import array_scenario as shared
from solvers.scenarios.mask_inputs import Table, mask_of, side_level_db, sky_regions
from solvers.scenarios.scenario import Problem
from solvers.thinning.equal.problem import own_axes
from solvers.thinning.free.problem import fullest_lattice
from solvers.thinning.paper.soft_threshold import ALGORITHMS
from solvers.thinning.problem.elements import broadside_cosine
from solvers.thinning.scenario.inputs import ThinningInputs
from solvers.thinning.scenario.presets import IRREGULAR_LINES_WL
from solvers.thinning.scenario.tables import sloped_sectors
from solvers.thinning.scenario.tasks import TASKS

BAFFLES = {"plane": None, "always": True, "never": False}

_TABLES = {
    "sectors": ("mask", "tilted", "cosecants"),
    "rings": ("rings",),
    "sky": ("sky_rings", "cones"),
}
_TABLE_NAMES = {name for names in _TABLES.values() for name in names}
_LAYOUT = {"geometry", "elements", "rows", "spacing_wl", "positions_m"}
_EQUAL_ONLY = {"fill_percent", "main_lobe_u", "main_lobe_ratio", "symmetric"}
_FREE_ONLY = {"aperture_shape", "aperture_wl", "aperture_y_wl", "min_spacing_wl"}
_UNUSED_BY = {
    "fewest": _EQUAL_ONLY | _FREE_ONLY,
    "equal": _FREE_ONLY
    | _TABLE_NAMES
    | {
        *("mask_shape", "look_deg", "elevation_deg", "fixed_notches", "steer_deg"),
        *("min_wng_db", "max_dynamic_range", "phase_bits", "amplitude_bits"),
    },
    "free": _EQUAL_ONLY | _LAYOUT | {"forced_in", "forced_out"},
}


def _disc_rows(side: int) -> Array:
    """How many elements each row of a disc has. Its rim passes just outside the outer rows."""
    offsets = np.arange(side) - (side - 1) / 2
    half_chords = np.sqrt((side / 2 - 0.24) ** 2 - offsets**2)
    return 2 * np.floor(half_chords + (side + 1) % 2 / 2).astype(int) + side % 2


class ThinningRequest(ThinningInputs[Problem]):
    # The array

    @property
    def aperture_sides_wl(self) -> Array:
        return np.array([self.aperture_wl, self.aperture_y_wl][: 1 if self.on_line() else 2])

    def layout_wl(self) -> Array:
        """With free positions there are no candidates, and a full lattice stands for them."""
        if self.task == "free":
            sides_wl = self.aperture_sides_wl
            return fullest_lattice(sides_wl, min(self.min_spacing_wl, sides_wl.min()))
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
        return layouts.as_positions_wl(self.layout_wl(), TASKS["equal"].most_elements)

    def array_size(self) -> int:
        if self.task == "free":
            return len(self.layout_wl())
        if self.geometry == "disc":
            return int(_disc_rows(self.elements).sum())
        return len(IRREGULAR_LINES_WL.get(self.geometry, ())) or super().array_size()

    def on_line(self) -> bool:
        if self.task == "free":
            return self.aperture_shape == "line"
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
        if self.task == "free" and self.element_facing not in (*shared.AXIS_FACINGS, "outward"):
            return self.boresight()
        return super().facing()

    def element_model(self) -> Element | None:
        if self.has_broadside_cosine:
            return broadside_cosine(self.positions(), self.cosine_exponent, BAFFLES[self.baffle])
        return super().element_model()

    # The mask

    @property
    def mask_kind(self) -> str:
        """The shape of mask in use: "sectors", "rings" or "sky"."""
        if self.sky_rings or self.cones:
            return "sky"
        if self.on_line():
            return "sectors"
        return "rings" if self.task == "free" and self.mask_shape == "sectors" else self.mask_shape

    @property
    def tables(self) -> dict[str, Table]:
        """Those in use, by name. Their rows, in this order, are the mask's first regions."""
        return {name: getattr(self, name) for name in _TABLES[self.mask_kind]}

    @property
    def table_name(self) -> str:
        """The table that sliders edit."""
        if self.mask_kind == "sky" and side_level_db(self.sky_rings) is None:
            return "cones"
        return _TABLES[self.mask_kind][0]

    @property
    def table(self) -> Table:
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
            pencil: Table = ((0, 0, 0, 0, None, None),)
            follows = any(row[4:] == (None, None) for row in self.cones) or self.on_line()
            regions += sky_regions(
                () if follows else pencil, pencil if follows else (), self.look, facing
            )
        return Mask(regions)

    @property
    def on_horizon(self) -> bool:
        """A planar array with a sector mask."""
        return self.task != "equal" and self.mask_kind == "sectors" and not self.on_line()

    @property
    def cut_elevation_deg(self) -> float:
        return self.elevation_deg if self.mask_kind == "sectors" else 0.0

    @property
    def can_scan(self) -> bool:
        """Whether scanning is a shift in u of this mask."""
        if self.task == "equal" or self.mask_kind == "rings":
            return True
        if self.mask_kind == "sectors":
            return self.on_line() and not self.elevation_deg
        is_centred = all(not any(row[4:]) for row in self.sky_rings)
        is_level = (
            self.geometry != "uploaded"
            or self.task == "free"
            or (self.positions_m is not None and not np.ptp(self.positions_m[:, 2:], axis=0).any())
        )
        return self.elevation_deg == 90 and is_centred and is_level and not self.cones

    @property
    def can_steer(self) -> bool:
        """On the sky, the look direction is moved instead."""
        return self.can_scan and self.task != "equal" and self.mask_kind != "sky"

    @property
    def has_interferer_on_cut(self) -> bool:
        """Under rings, its angle is measured from the zenith, along the cut."""
        return self.task != "equal" and self.mask_kind == "rings"

    def interferers_at(self, azimuths_deg: Array) -> Array:
        """Directions at the interferer's elevation, which is the look's until it is set."""
        elevation_deg = self.interferer_elevation_deg
        if elevation_deg is None:
            elevation_deg = 0 if self.task == "equal" else self.elevation_deg
        return layouts.directions(azimuths_deg, elevation_deg)

    # The methods, and the inputs that count

    def baselines(self) -> tuple[str, ...]:
        if self.task != "equal":
            return ()
        return tuple(key for key in self.methods if key not in (self.method, self.recommended))

    def ignored(self) -> set[str]:
        unused = super().ignored() | _UNUSED_BY[self.task] | _TABLE_NAMES - self.tables.keys()
        if self.task != "fewest":
            unused |= {name for method in TASKS["fewest"].methods.values() for name in method.uses}
        if self.geometry in IRREGULAR_LINES_WL:
            unused |= {"elements", "spacing_wl"}
        if self.on_line():
            unused |= {"main_lobe_ratio", "aperture_y_wl", "cut_deg"}
        if self.on_line() and self.mask_kind != "sky":
            unused.add("mask_shape")
        if self.mask_kind != "sky":
            unused.add("look_deg")
        if self.has_interferer_on_cut:
            unused |= {"elevation_deg", "interferer_elevation_deg"}
        elif self.task != "equal":
            unused.add("cut_deg")
        if not self.has_broadside_cosine:
            unused |= {"cosine_exponent", "baffle"}
        if not self.can_steer:
            unused.add("steer_deg")
        if not self.can_scan:
            unused.add("scan_deg")
        if not (self.can_scan and self.scan_deg):
            unused.add("fixed_notches")
        if self.method not in ALGORITHMS:
            unused.add("replay_percent")
        elif self.mode != "count":
            unused.add("front_ends")
        return unused
