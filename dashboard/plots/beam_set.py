"""A set of beams on a page: its overlay on a beampattern, and what is said of it."""

from collections.abc import Callable

import numpy as np

from dashboard.plots.model import Trace, trace
from solvers.core.checks import Array
from solvers.geometry import directions
from solvers.scenarios.beam_sets import BeamSet
from solvers.scenarios.solving import Outcome

BEAMS = "beams"  # the role
MOST_DRAWN_WHOLE = 6


def beam_lines(
    outcome: Outcome, places: Array, level_db: Callable[[Array], Array], top_db: float = -12
) -> list[Trace]:
    """One layer for all the beams. `level_db` gives a beam's pattern at `places`, from its weights.

    Of many beams, only the parts above `top_db` are drawn.
    While they are awaited the layer is empty, not absent: adding one would stall a drag.
    """
    if not outcome.scenario.asked_beams():
        return []
    designs = outcome.beams.designs if outcome.beams else ()
    gapped = [np.append(level_db(design.weights), np.nan) for design in designs]
    levels_db = np.concatenate([[], *gapped])
    if outcome.beams and outcome.beams.asked > MOST_DRAWN_WHOLE:
        levels_db[levels_db < top_db] = np.nan
    is_drawn = ~np.isnan(levels_db)
    is_kept = is_drawn | np.roll(is_drawn, 1)  # one NaN is gap enough
    x = np.tile(np.append(places, np.nan), len(designs))
    return [trace("thin", BEAMS, "Beams", x[is_kept], levels_db[is_kept])]


def beam_dots(outcome: Outcome, axes: Array) -> list[Trace]:
    """Where the beams point, on a map of the sky whose u and v are the first two rows of `axes`."""
    if not outcome.scenario.asked_beams():
        return []
    angles_deg = np.reshape(outcome.beams.directions_deg if outcome.beams else (), (-1, 2))
    places = directions(*angles_deg.T) @ axes[:2].T
    return [trace("rings", "good", "Beams", *places.T, size=0.12)]


def counted(beams: BeamSet) -> str:
    return "Beams within the limits" if beams.has_limits else "Beams made"


def beams_answer(beams: BeamSet) -> str:
    if not beams.is_finished:
        return f"Making beam {len(beams.designs) + len(beams.left_out) + 1} of {beams.asked}…"
    if not beams.designs:
        return "No direction has a beam."
    met = len(beams.designs) - len(beams.missing)
    answer = f"{counted(beams)}: {met} of {beams.asked}"
    if beams.misses_together and met == beams.asked:
        answer += ", though too seldom all in one array"
    if beams.losses_db is None:
        return f"{answer}."
    answer += f"; midway between two, up to {beams.figures['crossover_db']:z.1f} dB is lost"
    if beams.frequencies_hz is None:
        return f"{answer}."
    return f"{answer}, at {beams.frequencies_hz[beams.losses_db.argmax()]:.0f} Hz."
