"""What a click or a double click does to a list or a mask, on any page that has one."""

from typing import Any

import numpy as np

from solvers.masks import LOWEST_DB
from solvers.scenarios.mask_edits import MaskTable, Row, side_rows, without_row

NEAR_DEG = 2.5  # a double click this close to an interferer removes it
NEAR_DB = 2.0  # and this close to a region's bar, that region


def next_forcing(
    element: int, forced_in: tuple[int, ...], forced_out: tuple[int, ...]
) -> dict[str, list[int]]:
    """A click takes an element from free to forced in, then to forced out, then back."""
    inside = set(forced_in) - {element}
    outside = set(forced_out) - {element}
    if element not in (*forced_in, *forced_out):
        inside.add(element)
    elif element not in forced_out:
        outside.add(element)
    return {"forced_in": sorted(inside), "forced_out": sorted(outside)}


def toggled_interferer(interferers_deg: tuple[float, ...], azimuth_deg: float) -> dict[str, Any]:
    """Without the interferer nearest that azimuth, if one is close; otherwise with a new one."""
    kept = list(interferers_deg)
    gaps_deg = np.abs(np.array(interferers_deg) - azimuth_deg)
    if kept and gaps_deg.min() < NEAR_DEG:
        del kept[gaps_deg.argmin()]
    else:
        kept.append(round(min(max(azimuth_deg, -180), 180) * 2) / 2)
    return {"interferers_deg": kept}


def toggled_notch(
    table: MaskTable, place: float, level_db: float, ends: tuple[float, float]
) -> MaskTable:
    """Without the side-lobe region whose bar is at that point; if there is none, with a new one."""
    slack = (ends[1] - ends[0]) / 40
    for index in reversed(side_rows(table)):
        row = table[index]
        is_within = row.start - slack / 4 <= place <= row.stop + slack / 4
        if is_within and abs(row.upper_db - level_db) < NEAR_DB:
            return without_row(table, index)
    place = round(place, 2 if ends[1] <= 1 else 0)  # a direction cosine, or whole degrees
    edges = (round(min(max(place + shift, ends[0]), ends[1]), 2) for shift in (-slack, slack))
    notch = (*edges, round(min(max(level_db, LOWEST_DB), 0)), None)
    columns = len(table[0]) if table else 3  # some tables have no column for a lower bound
    return (*table, Row(notch[:columns]))
