"""An upload of a mask, fitted to the page's array and look direction."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.core.checks import InputError, one_of, with_minus_signs
from solvers.files.formats.source import Source, about
from solvers.files.readers import masks
from solvers.files.uploads.upload import Answers, Upload, answered, offer
from solvers.scenarios.array_scenario import ArrayScenario
from solvers.scenarios.mask_edits import MaskTable, Row, main_lobes, side_lobes
from solvers.scenarios.mask_inputs import about_the_look, as_sector_inputs, with_pencil

SECTOR_MEANINGS = {
    "round": "Angles from the beam, all round it",
    "azimuth": "Azimuths, in one cut through the sky",
}
_TABLES = ("main_lobes", "tilted", "cosecants", "sky_rings", "cones")  # that a file's mask replaces


def _within_half_turns(sectors: MaskTable) -> MaskTable:
    """A page's azimuths run from −180° to 180°, so a sector through 180° becomes two."""
    rows = []
    for start, stop, *levels in sectors:
        for turn in (0, -360, 360):
            first = max(start + turn, -180)
            last = min(stop + turn, 180)
            if first < last or (first == last and start == stop):
                rows.append(Row((first, last, *levels)))
    return tuple(rows)


def _revolved(sectors: MaskTable) -> MaskTable:
    """Angles off the beam, on whichever side. Where two rows overlap, the tighter holds."""
    rows = [(max(start, -stop, 0), max(-start, stop), *levels) for start, stop, *levels in sectors]
    return tuple(map(Row, dict.fromkeys(rows)))


def _as_rings(angles_off_beam: MaskTable) -> MaskTable:
    """In u, where steering keeps a beam's shape. A ring to 90° takes in all of the sky beyond."""

    def radius(angle_deg: float) -> float:
        return round(float(np.sin(np.radians(angle_deg))), 6)

    return tuple(
        Row((radius(start), 2 if stop >= 90 else radius(stop), *levels))
        for start, stop, *levels in angles_off_beam
        if start < 90
    )


def _beam_deg(sectors: MaskTable, wanted_deg: float) -> float:
    """`wanted_deg` if the mask has room for a beam there; else its main lobe or its nearest gap."""
    sides = sorted((row.start, row.stop) for row in side_lobes(sectors))
    if not any(start <= wanted_deg <= stop for start, stop in sides):
        return wanted_deg
    middles = [(row.start + row.stop) / 2 for row in main_lobes(sectors)]
    ends = np.maximum.accumulate([stop for _, stop in sides])
    starts = [start for start, _ in sides[1:]]
    gaps = [(end + start) / 2 for end, start in zip(ends, starts, strict=False) if start > end]
    return float(min(middles or gaps or [0], key=lambda angle: abs(angle - wanted_deg)))


def _sector_inputs(scenario: ArrayScenario, sectors: MaskTable) -> dict[str, Any]:
    values = scenario.values()
    if "rings" in values:  # Thinning's sectors say themselves where the beam is
        return as_sector_inputs(scenario, sectors, _beam_deg(sectors, 0))
    look_deg = _beam_deg(sectors, values["look_deg"])
    return as_sector_inputs(scenario, sectors, look_deg) | {"look_deg": look_deg}


def _ring_inputs(scenario: ArrayScenario, rings: MaskTable) -> dict[str, Any]:
    if "rings" in scenario.inputs():
        return {"rings": with_pencil(rings, 0), "mask_shape": "rings"}
    return {"mask": (), "sky_rings": about_the_look(rings)}


def _revolved_inputs(scenario: ArrayScenario, sectors: MaskTable) -> dict[str, Any]:
    """In the form of the mask that the page has: cones, rings about the look, or fixed rings."""
    values = scenario.values()
    angles = _revolved(sectors)
    if values["sky_rings"]:
        return {"mask": (), "sky_rings": about_the_look(_as_rings(angles))}
    if values["cones"]:
        return {"mask": (), "cones": about_the_look(angles)}
    return _ring_inputs(scenario, _as_rings(angles))


def _covers_sky(scenario: ArrayScenario) -> bool:
    values = scenario.values()
    has_rings = values.get("mask_shape") == "rings" and not scenario.on_line()
    return bool(values["sky_rings"] or values["cones"] or has_rings)


def _echo(table: MaskTable, is_rings: bool) -> list[str]:
    return [
        with_minus_signs(
            f"From {start:g} to {stop:g}{'' if is_rings else '°'}: at most {upper:g} dB"
            + ("." if lower is None else f", at least {lower:g} dB.")
        )
        for start, stop, upper, lower in table
    ]


def mask_upload(scenario: ArrayScenario, sources: Sequence[Source], answers: Answers) -> Upload:
    with about(sources[0]):
        table, is_rings = masks.regions_in(
            masks.mask_table(sources[0], answers.get("part") or None),
            **answered(answers, "columns", "angle_unit", "level_unit", "backward_sectors"),
        )
        echo = _echo(table, is_rings)
        is_thinning = "rings" in scenario.inputs()
        cautions = []
        offers = []
        meaning = "azimuth"
        sectors = () if is_rings else _within_half_turns(table)
        if sectors and _covers_sky(scenario):
            is_about_zero = all(row.start <= 0 <= row.stop for row in main_lobes(sectors))
            usual = "round" if is_about_zero and _beam_deg(sectors, 0) == 0 else "azimuth"
            meaning = one_of("sectors", answers.get("sectors") or usual, SECTOR_MEANINGS)
            offers.append(offer("Its angles are", "sectors", SECTOR_MEANINGS, usual))
        if is_rings:
            changes = _ring_inputs(scenario, table)
        elif meaning == "round":
            changes = _revolved_inputs(scenario, sectors)
            echo.append("They hold all round the beam, the tighter of its two sides counting.")
        else:
            changes = _sector_inputs(scenario, sectors)
        cleared = {name: () for name in _TABLES if name in scenario.inputs()}
        # The edges are now the user's own, so they no longer follow the array's size.
        after = scenario.copy(**cleared | changes, suggested_edge=None)
    follows_look = changes.keys() & {"sky_rings", "cones"}
    if is_thinning and not follows_look and not main_lobes(table):
        echo.append("It has no main lobe, so one direction in its gap is held at 0 dB.")
    if is_rings and not is_thinning:
        cautions.append("On this page, rings are centred on the look direction.")
    if is_rings and is_thinning and scenario.on_line():
        cautions.append("Rings apply to planar arrays only, and this one is a line.")
    if not getattr(after, "has_mask", True):
        cautions.append("The present task has no mask; choose another task to use it.")
    if offers and meaning == "azimuth":
        cautions.append("Only that cut is then bounded; the rest of the sky is free.")
    try:
        after.problem()
    except InputError as error:  # another answer, or a change on the page, may yet mend it
        cautions.append(str(error))
    return Upload(after, echo, cautions=cautions, offers=offers)
