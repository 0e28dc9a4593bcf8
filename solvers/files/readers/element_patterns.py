"""Element patterns from files: one for all elements, or an embedded set with one for each."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.tabulated import MOST_VALUES, WIDEST_STEP_DEG, open_gap, packed, tabulated
from solvers.core.checks import Array, InputError, finite_array, one_of, quoted
from solvers.elements import Element
from solvers.files.formats import far_fields
from solvers.files.formats.far_fields import TOTAL, FarField
from solvers.files.formats.source import (
    Ambiguous,
    PathLike,
    Source,
    about,
    damaged_unless_read,
    load,
)
from solvers.files.readers.pattern_tables import Choices, pattern_table, table_fields
from solvers.files.tables.roles import Columns
from solvers.geometry import MAX_ELEMENTS, as_positions_wl, directions, steering_towards
from solvers.scenarios.array_scenario import AXIS_FACINGS

POLARISATIONS = {
    TOTAL: "Total field",
    "theta": "θ",
    "phi": "φ",
    "x": "Linear along x (Ludwig 3)",
    "y": "Linear along y (Ludwig 3)",
    "rhcp": "Right-hand circular",
    "lhcp": "Left-hand circular",
}
SYMMETRIES = {"round": "The pattern is much the same all round its front"}
PHASE_ORIGINS = {"element": "Each element's own place", "array": "The array's origin"}
ALIKE = 0.8  # patterns that overlap this much cannot hold their positions' phases
_INDEX_HEAD = re.compile(r"\s*Source Name\s+File Name\s+X\s+Y\s+Z\s*\n")


class Patterns(NamedTuple):
    table: Array  # see `solvers.beams.tabulated`
    front: str  # the table's axis that the antenna faces
    facing: str  # the axis that it faces in the file
    frequency_hz: float | None
    polarisations: Mapping[str, str]  # those that the file could give
    notes: list[str]


class Index(NamedTuple):
    """HFSS's list of an embedded set."""

    names: list[str]
    positions_m: Array


def is_index(source: Source) -> bool:
    return _INDEX_HEAD.match(far_fields.uncommented(source.opening())) is not None


def is_simulators(source: Source) -> bool:
    """Whether CST or HFSS wrote the file."""
    return far_fields.is_ffd(source) or far_fields.is_cst(source) or is_index(source)


def index_in(source: Source) -> Index:
    with about(source):
        lines = far_fields.uncommented(source.text()).strip().split("\n")
        rows = [line.split() for line in lines[1:] if line.strip()]
        if not 0 < len(rows) <= MAX_ELEMENTS:
            raise InputError(f"It lists {len(rows)} elements; give 1 to {MAX_ELEMENTS}.")
        with damaged_unless_read("list of embedded patterns"):
            # Only a file beside the list is meant, whatever folder its name may give.
            names = [re.split(r"[/\\]", row[-4])[-1].removesuffix(".ffd") + ".ffd" for row in rows]
            positions_m = [[float(cell) for cell in row[-3:]] for row in rows]
        return Index(names, finite_array("Its positions", positions_m, real=True))


def check_complete(index: Index, present: Iterable[str]) -> None:
    if missing := sorted(set(index.names) - set(present), key=index.names.index):
        raise InputError(
            f"The set lists {len(index.names)} patterns, but {len(missing)} are missing, first "
            f"{quoted(missing[0])}. Give the list together with all of its files."
        )


def _fields_in(source: Source, choices: Choices) -> list[FarField]:
    if far_fields.is_ffd(source):
        return [far_fields.ffd_field(source, choices.frequency_hz)]
    if far_fields.is_cst(source):
        return [far_fields.cst_field(source, choices.level_unit)]
    return table_fields(pattern_table(source, choices.part), choices)


def _polarised(field: FarField) -> dict[str, Array]:
    """Every polarisation that the field's components give."""
    found = dict(field.components)
    if found.keys() == {"theta", "phi"}:
        phi = np.radians(field.phi_deg)
        found["x"] = found["theta"] * np.cos(phi) - found["phi"] * np.sin(phi)
        found["y"] = found["theta"] * np.sin(phi) + found["phi"] * np.cos(phi)
        for name in ("theta", "phi"):  # beyond the pole, both unit vectors are reversed
            found[name] = np.where(_signed(field.theta_deg) < 0, -found[name], found[name])
    if found.keys() >= {"x", "y"}:
        found["rhcp"] = (found["x"] + 1j * found["y"]) / np.sqrt(2)
        found["lhcp"] = (found["x"] - 1j * found["y"]) / np.sqrt(2)
    return found


def _signed(theta_deg: Array) -> Array:
    return np.where(np.abs(theta_deg) <= 180, theta_deg, (theta_deg + 180) % 360 - 180)


def _total_size(field: FarField) -> Array:
    return np.linalg.norm(list(field.components.values()), axis=0)


def _gridded(field: FarField, values: Array, symmetry: str | None) -> tuple[Array, Array, Array]:
    """θ from 0° to 180°, φ from 0° up to 360°, and the values on their grid."""
    if np.abs([field.theta_deg, field.phi_deg]).max() > 720:
        raise InputError("It has an angle beyond ±720°; check its columns and their unit.")
    theta_deg = _signed(field.theta_deg).round(3)
    given = np.unique(field.theta_deg.round(3) + 1j * field.phi_deg.round(3))
    if len(given) < len(values):
        raise InputError(
            "It gives a direction more than once. If it holds several elements, frequencies or "
            "polarisations, give each a file, or a column that tells them apart."
        )
    phi_deg = ((field.phi_deg + 180 * (theta_deg < 0)) % 360).round(3) % 360
    thetas, row = np.unique(np.abs(theta_deg), return_inverse=True)
    phis, column = np.unique(phi_deg, return_inverse=True)
    if len(thetas) < 2:
        raise InputError(
            "It holds one θ or elevation alone; give a cut through the front, or more."
        )
    if len(thetas) * len(phis) > 4 * len(values):
        raise InputError("Its directions do not form a grid; give every pair of its two angles.")
    grid = np.full((len(thetas), len(phis)), np.nan, complex)
    grid[row, column] = values
    for pole in np.flatnonzero(thetas % 180 == 0):  # one direction, whatever its φ
        is_missing = np.isnan(grid[pole])
        grid[pole, is_missing] = grid[pole, ~is_missing][0]
    if np.isnan(grid).any():
        at_theta, at_phi = np.argwhere(np.isnan(grid))[0]
        raise InputError(
            f"It has no value at θ {thetas[at_theta]:g}° and φ {phis[at_phi]:g}°; "
            "give every pair of its two angles."
        )
    if len(phis) == 1 or np.diff(phis).min() > WIDEST_STEP_DEG:
        return thetas, *_revolved(phis, grid, symmetry)
    return thetas, phis, grid


def _revolved(phis: Array, grid: Array, symmetry: str | None) -> tuple[Array, Array]:
    """Cuts through the front, with any half that is missing mirrored from the other."""
    if symmetry is None:
        question = "It holds cuts, and not the whole sky. May the rest be filled in between them?"
        raise Ambiguous(question, "symmetry", SYMMETRIES)
    one_of("symmetry", symmetry, SYMMETRIES)
    both, first = np.unique(np.append(phis, (phis + 180) % 360).round(3), return_index=True)
    return both, grid[:, first % len(phis)]


def _shares(theta_deg: Array, phi_deg: Array) -> Array:
    """Each direction's share of the sphere, by the trapezium rule."""
    borders = np.concatenate([theta_deg[:1], (theta_deg[1:] + theta_deg[:-1]) / 2, theta_deg[-1:]])
    steps = np.diff(phi_deg, append=phi_deg[0] + 360)
    if (gap := open_gap(phi_deg)) is not None:
        steps[gap] = 0
    return np.outer(-np.diff(np.cos(np.radians(borders))) / 2, (steps + np.roll(steps, 1)) / 720)


def _chosen_values(
    fields: Sequence[FarField], polarisation: str | None
) -> tuple[list[Array], Mapping[str, str], str]:
    """Each field's values, the polarisations on offer, and a note on the one taken."""
    names = [name for name in _polarised(fields[0]) if name != TOTAL]
    options = {name: POLARISATIONS.get(name, name) for name in (TOTAL, *names)}
    name = one_of("polarisation", polarisation or TOTAL, options)
    if not names:
        return [field.components[TOTAL] for field in fields], options, ""
    if name != TOTAL:
        return [_polarised(field)[name] for field in fields], options, f"{options[name]}."
    powers = dict.fromkeys(names, 0.0)
    for field in fields:
        share = np.abs(np.sin(np.radians(field.theta_deg)))
        for other, values in _polarised(field).items():
            powers[other] += share @ np.abs(values) ** 2
    main = max(names, key=powers.__getitem__)
    totals = [_total_size(f) * np.exp(1j * np.angle(_polarised(f)[main])) for f in fields]
    return (
        totals,
        options,
        f"Total field, with the phase of its main polarisation: {options[main]}.",
    )


def _about_own_places(
    grids: Array,
    shares: Array,
    towards: Array,
    phase_origin: str | None,
    positions_wl: Array | None,
) -> Array:
    """A set's fields without the phase of each element's position, which steering adds."""
    if phase_origin is None:
        overlaps = np.abs(np.einsum("tp,tpn->n", shares * grids[..., 0].conj(), grids))
        powers = np.einsum("tp,tpn->n", shares, np.abs(grids) ** 2)
        if (overlaps < ALIKE * np.sqrt(powers * powers[0])).any():
            question = "The patterns' phases differ widely. About which point are they given?"
            raise Ambiguous(question, "phase_origin", PHASE_ORIGINS)
    elif one_of("phase_origin", phase_origin, PHASE_ORIGINS) == "array":
        if positions_wl is None or len(positions_wl) != grids.shape[2]:
            raise InputError(
                f"Phases about the array's origin need the {grids.shape[2]} elements' positions. "
                "Load them first, or give positions_wl."
            )
        return grids * steering_towards(positions_wl, towards).conj()
    return grids


def patterns_in(
    sources: Sequence[Source], choices: Choices, positions_wl: Array | None = None
) -> Patterns:
    """The sources' patterns, in their order."""
    fields: list[FarField] = []
    owners = []
    for source in sources:
        with about(source):
            found = _fields_in(source, choices)
            fields += found
            owners += [source] * len(found)
            _check_alike(fields[0], found[0])
            angle_count = len(fields[0].theta_deg)  # the table holds them in a column too
            if angle_count + sum(len(field.theta_deg) for field in fields) > MOST_VALUES:
                raise InputError(f"The set has over {MOST_VALUES:,} values; use coarser angles.")
    first = fields[0]
    all_values, options, note = _chosen_values(fields, choices.polarisation)
    gridded = []
    for source, field, values in zip(owners, fields, all_values, strict=True):
        with about(source):
            gridded.append(_gridded(field, values, choices.symmetry))
            if not all(map(np.array_equal, gridded[0][:2], gridded[-1][:2])):
                raise InputError("Its directions differ from the first pattern's; use one grid.")
    theta_deg, phi_deg, _ = gridded[0]
    grids = np.stack([grid for _, _, grid in gridded], axis=-1)
    if not 1e-30 < np.abs(grids).max() < 1e30:
        raise InputError("The pattern is zero everywhere, or too large to hold; check its unit.")
    shares = _shares(theta_deg, phi_deg)
    notes = [note] if note else []
    if not first.is_scaled:
        totals = (_gridded(field, _total_size(field), choices.symmetry)[2] for field in fields)
        grids /= np.sqrt(np.mean([(shares * np.abs(total) ** 2).sum() for total in totals]))
        notes.append("The file gives no input power, so its levels are scaled to directivity.")
    if len(fields) > 1:
        towards = directions(90 - phi_deg, 90 - theta_deg[:, None])
        grids = _about_own_places(grids, shares, towards, choices.phase_origin, positions_wl)
    table = packed(theta_deg, phi_deg, grids)
    facing = first.facing or first.front
    return Patterns(table, first.front, facing, first.frequency_hz, options, notes)


def _check_alike(first: FarField, field: FarField) -> None:
    def kind(one: FarField) -> tuple[object, ...]:
        return list(one.components), one.frequency_hz, one.is_scaled, one.front, one.facing

    if kind(first) != kind(field):
        raise InputError("Its frequency, components or angles differ from the first pattern's.")


def read_element_pattern(
    path_or_paths: PathLike | Iterable[PathLike],
    *,
    facing: ArrayLike | None = None,
    polarisation: str = TOTAL,
    frequency_hz: float | None = None,
    part: str | None = None,
    columns: Columns | None = None,
    angle_unit: str | None = None,
    level_unit: str | None = None,
    azimuth_zero: str | None = None,
    symmetry: str | None = None,
    phase_origin: str | None = None,
    positions_wl: ArrayLike | None = None,
) -> Element:
    r"""An element from a table of angles, gain and phase, CST's text export, or HFSS's .ffd.

    Several paths, or the list that HFSS writes beside them, are an embedded set, with one pattern
    an element in that order. The element keeps the file's frame unless `facing` is given: a vector,
    or one for each element, to which the file's +z (or its azimuth 0) is turned.

    polarisation: "total", "theta", "phi", "x" or "y" (Ludwig 3), "rhcp" or "lhcp".
    frequency_hz: which one, where the file has several.
    columns: theta, phi, azimuth, elevation, gain, phase, real, imag, frequency, id or ignore; or
        trace, for a column of HFSS's report whose title holds its angle, as in Phi='90deg'.
    level_unit: "db", "amplitude" or "power". symmetry: "round" fills the sky between cuts.
    phase_origin: of a set, "element", or "array" together with `positions_wl`.

    The element takes K × 3 unit vectors, and gives K complex fields, or K × N for a set.

    >>> from pathlib import Path
    >>> _ = Path("horn.csv").write_text("theta,gain_dbi\n0,20\n45,10\n90,0\n")
    >>> horn = read_element_pattern("horn.csv", symmetry="round")
    >>> abs(horn([[0, 0, 1], [1, 0, 0]])).round(3).tolist()  # 20 dB is ten times the field
    [10.0, 1.0]
    """
    paths = [path_or_paths] if isinstance(path_or_paths, str | os.PathLike) else list(path_or_paths)
    if not paths:
        raise InputError("No file is given; give a path, or one for each element.")
    sources = [load(path) for path in paths]
    if len(sources) == 1 and is_index(sources[0]):
        index = index_in(sources[0])
        folder = Path(paths[0]).parent
        check_complete(index, os.listdir(folder))
        sources = [load(folder / name) for name in index.names]
        phase_origin = phase_origin or "element"
    choices = Choices(
        polarisation=polarisation,
        frequency_hz=frequency_hz,
        part=part,
        columns=columns,
        angle_unit=angle_unit,
        level_unit=level_unit,
        azimuth_zero=azimuth_zero,
        symmetry=symmetry,
        phase_origin=phase_origin,
    )
    positions = None if positions_wl is None else as_positions_wl(positions_wl)
    found = patterns_in(sources, choices, positions)
    if facing is None and found.facing != found.front:
        facing = AXIS_FACINGS[found.facing]
    return tabulated(found.table, AXIS_FACINGS[found.front], facing)
