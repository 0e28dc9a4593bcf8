"""For a missed mask: the changes of the robust page's inputs after which it is met."""

import math
from collections.abc import Callable, Generator, Iterable, Mapping
from typing import Any

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.beams.yields import LEAST_YIELD
from solvers.core.advice import Advice, Remedy, least_relaxation
from solvers.core.checks import InputError, with_minus_signs
from solvers.core.design import Design
from solvers.hardware import MOST_BITS, MOST_RANGE_DB
from solvers.masks import LOWEST_DB
from solvers.robust.analysis import relaxation
from solvers.robust.for_yield import findings
from solvers.robust.problem.problem import Problem, WorstCase
from solvers.robust.scenario.inputs import SIDE_TABLES, RobustInputs
from solvers.scenarios.mask_edits import side_rows, with_floors_lowered, with_row
from solvers.scenarios.mask_inputs import suitable_edge

Inputs = Mapping[str, Any]  # some or all of a RobustScenario's, by name
Tester = Callable[[Inputs], relaxation.Trial]
Search = Generator[None, None, list[Remedy]]  # it returns one remedy, or none

MOST_ERROR_CUT_DB = 50.0  # no hardware is 300 times better than its owner thought
MOST_FLOOR_DROP_DB = 20.0
HIGHEST_SIDE_LOBE_DB = -3.0  # relaxing beyond this leaves no beam
YIELD_SPARES_DB = (0.05, 0.3, 1)
EDGE_GROWTH = 1.05  # from one main-lobe edge that is tried to the next


def advise(
    scenario: RobustInputs,
    problem: Problem,
    design: Design,
    worst: WorstCase,
    unrounded_excess_db: float | None,
    trial: Tester,
) -> Generator[None, None, tuple[Advice, str]]:
    """Advice and a warning for `design`, the recommended one as deployed."""
    inputs = scenario.values()
    excess_db = worst.excess_db
    regions = problem.side_regions
    if ambiguity := relaxation.ambiguity_sentence(problem):
        return Advice(relaxation.finding(design, regions, None)), ambiguity

    if worst.main_excess_db > 0:
        remedies = yield from _deeper_floors(inputs, problem, worst.main_excess_db, trial)
        remedies += yield from _smaller_errors(inputs, excess_db, trial, 1)
        return _advice(relaxation.main_miss_sentence(worst.main_excess_db), remedies)

    def excess_at(levels_db: list[float]) -> relaxation.Trial:
        return trial(_with_levels(inputs, levels_db))

    levels_db = relaxation.flat_levels_db(regions, excess_db)
    if levels_db is None or (yield from excess_at(levels_db)) > 0:
        levels_db = yield from relaxation.reachable_levels_db(regions, excess_db, excess_at)
    remedies = [] if levels_db is None else [_level_remedy(inputs, problem, levels_db)]
    is_rounded = unrounded_excess_db is not None
    if unrounded_excess_db is not None and unrounded_excess_db <= 0:
        finding = "The mask is met before the weights are rounded, but not after."
        remedies += yield from _finer_rounding(inputs, trial)
        remedies += yield from _longer_attenuator(inputs, trial)
    else:
        finding = relaxation.finding(design, regions, levels_db)
        if is_rounded and levels_db is not None:
            finding = finding.removesuffix(".") + " with this rounding."
        remedies += yield from _wider_main_lobe(scenario, problem, trial)
        is_costly = problem.covers_area or problem.mains is not None
        steps_per_db = 1 if is_costly else relaxation.STEPS_PER_DB
        remedies += yield from _smaller_errors(inputs, excess_db, trial, steps_per_db)
    return _advice(finding, remedies)


def _advice(
    finding: str, remedies: list[Remedy], opening: str = "The mask is missed."
) -> tuple[Advice, str]:
    advice = Advice(finding, tuple(remedies))
    way_out = f" To meet it, {advice.ways}." if remedies else ""
    return advice, opening + way_out


def _first_met(remedies: Iterable[Remedy], trial: Tester) -> Search:
    for remedy in remedies:
        if (yield from trial(remedy.changes)) <= 0:
            return [remedy]
    return []


def _mildest_met(remedy_at: Callable[[int], Remedy], last: int, trial: Tester) -> Search:
    """Of steps 1 to `last`, by bisection: a miss in dB says little of how many more it takes."""

    def miss(step: int) -> relaxation.Trial:
        try:
            excess_db = yield from trial(remedy_at(step).changes)
        except InputError:  # as where a wide main lobe leaves no side lobe that the elements hear
            return math.inf
        return 0 if excess_db <= 0 else math.inf

    step = yield from least_relaxation(miss, last)
    return [] if step is None else [remedy_at(step)]


def _with_levels(inputs: Inputs, levels_db: list[float]) -> Inputs:
    """One level for each side-lobe row of the tables."""
    rows = [(name, index) for name in SIDE_TABLES for index in side_rows(inputs[name])]
    tables = {name: inputs[name] for name, _ in rows}
    for (name, index), level_db in zip(rows, levels_db, strict=True):
        tables[name] = with_row(tables[name], index, upper_db=level_db)
    return tables


def _deeper_floors(
    inputs: Inputs, problem: Problem, main_excess_db: float, trial: Tester
) -> Search:
    """Lower floors alone, or else with higher side lobes.

    Each trial is a whole local search, so only a few are made, in doubling steps.
    """
    missed = []
    for times in (1.5, 3, 6):
        by_db = math.ceil(min(times * main_excess_db, MOST_FLOOR_DROP_DB) * 2) / 2
        label = f"Lower the main lobes' floors by {by_db:g} dB"
        tables = ("main_lobes", "sky_rings", "cones")
        remedy = Remedy(label, {name: with_floors_lowered(inputs[name], by_db) for name in tables})
        if (excess_db := (yield from trial(remedy.changes))) <= 0:
            return [remedy]
        missed.append((remedy, excess_db))
    for (label, floors), excess_db in missed:
        rise_db = math.floor(min(excess_db, -LOWEST_DB) * 2 + 1) / 2
        levels_db = [round(region.upper_db + rise_db, 6) for region in problem.side_regions]
        if max(levels_db) <= HIGHEST_SIDE_LOBE_DB:
            changes = {**floors, **_with_levels({**inputs, **floors}, levels_db)}
            if (yield from trial(changes)) <= 0:
                return [Remedy(f"{label} and raise the side lobes by {rise_db:g} dB", changes)]
    return []


def _wider_main_lobe(scenario: RobustInputs, problem: Problem, trial: Tester) -> Search:
    """The narrowest main lobe with which the mask is met, up to twice what suits the array."""
    name, edge = scenario.main_lobe_edge()
    if edge is None or edge <= 0:
        return []
    in_u = name == "sky_rings"
    array = problem.positions_wl, problem.look_direction, scenario.side_level_db()
    suitable = suitable_edge("sky_rings" if in_u else "cones", *array)
    widest = min(2 * max(suitable, edge), 0.95 if in_u else 80)
    rungs = np.arange(1, math.log(widest / edge, EDGE_GROWTH) + 1)
    rounded = {float(f"{wider:.2g}") for wider in edge * EDGE_GROWTH**rungs}
    edges = sorted(wider for wider in rounded if edge < wider <= widest)

    size = "half-width" if name == "mask" else "radius"

    def widened(step: int) -> Remedy:
        label = f"Widen the main lobe's {size} to {edges[step - 1]:g}{' in u' if in_u else '°'}"
        return Remedy(label, scenario.with_main_lobe_edge(edges[step - 1]))

    return (yield from _mildest_met(widened, len(edges), trial))


def _level_remedy(inputs: Inputs, problem: Problem, levels_db: list[float]) -> Remedy:
    raised, level_db = relaxation.raised_regions(problem.side_regions, levels_db)
    if len(raised) == len(levels_db):
        label = f"Set the mask to {relaxation.level_text(level_db)}"
    else:
        label = f"Allow {relaxation.level_text(level_db)} over {relaxation.names_of(raised)}"
    return Remedy(with_minus_signs(label), _with_levels(inputs, levels_db))


def _with_errors_cut(inputs: Inputs, by_db: float) -> Inputs:
    def cut(bound: float) -> float:
        return float(f"{bound * amplitude(-by_db):.3g}")

    changes: dict[str, Any] = {
        "amplitude_error": cut(inputs["amplitude_error"]),
        "phase_error_deg": cut(inputs["phase_error_deg"]),
    }
    if own := inputs["element_bounds"]:
        changes["element_bounds"] = tuple((n, cut(gain), cut(phase)) for n, gain, phase in own)
    return changes


def _smaller_errors(inputs: Inputs, excess_db: float, trial: Tester, steps_per_db: int) -> Search:
    """The largest errors, all scaled alike, under which the mask is met."""
    if not (inputs["amplitude_error"] or inputs["phase_error_deg"] or inputs["element_bounds"]):
        return []

    def excess_after(by_db: float) -> relaxation.Trial:
        return trial(_with_errors_cut(inputs, by_db))

    by_db = yield from relaxation.least_relaxation_db(
        excess_after, excess_db, MOST_ERROR_CUT_DB, steps_per_db
    )
    if by_db is None:
        return []
    changes = _with_errors_cut(inputs, by_db)
    cuts = []
    if changes["amplitude_error"]:
        cuts.append(f"Uₙ to {changes['amplitude_error']:g}")
    if changes["phase_error_deg"]:
        cuts.append(f"Φₙ to {changes['phase_error_deg']:g}°")
    if "element_bounds" in changes:
        cuts.append(f"own bounds to {100 * amplitude(-by_db):.3g}%")
    return [Remedy("Lower " + " and ".join(cuts), changes)]


def _finer_rounding(inputs: Inputs, trial: Tester) -> Search:
    bits = {name: inputs[name] for name in ("phase_bits", "amplitude_bits") if inputs[name]}
    remedies = (
        Remedy(f"Round to {least} bits", {name: least for name in bits if bits[name] < least})
        for least in range(min(bits.values(), default=MOST_BITS) + 1, MOST_BITS + 1)
    )
    return _first_met(remedies, trial)


def _longer_attenuator(inputs: Inputs, trial: Tester) -> Search:
    """If its range alone is at fault."""
    range_db = inputs["attenuator_range_db"]
    if range_db is None or (yield from trial({"attenuator_range_db": None})) > 0:
        return []

    def lengthened(step: int) -> Remedy:
        longer_db = math.floor(range_db) + step
        label = f"Lengthen the attenuator's range to {longer_db} dB"
        return Remedy(label, {"attenuator_range_db": longer_db})

    return (yield from _mildest_met(lengthened, int(MOST_RANGE_DB - range_db), trial))


def advise_on_yield(
    scenario: RobustInputs, problem: Problem, design: Design, trial: Tester
) -> Generator[None, None, tuple[Advice, str]]:
    """Advice and a warning for the recommended design, measured, which misses its yield."""
    cause = yield from findings.cause_sentence(problem, design, scenario.seed)
    remedies = yield from _higher_mask(scenario, problem, design.metrics["excess_db"], trial)
    remedies += yield from _longer_attenuator(scenario.values(), trial)
    lower_percent = math.floor(100 * (design.metrics["yield"] - 2 * design.metrics["yield_error"]))
    if 100 * LEAST_YIELD <= lower_percent < scenario.yield_percent:
        lower = Remedy(f"Ask for a yield of {lower_percent}%", {"yield_percent": lower_percent})
        remedies += yield from _first_met([lower], trial)
    return _advice(cause, remedies, f"The yield is missed. {cause}".strip())


def _higher_mask(
    scenario: RobustInputs, problem: Problem, excess_db: float, trial: Tester
) -> Search:
    """Every region raised alike, to just over the level at the yield."""
    levels_db = np.array([region.upper_db for region in problem.side_regions])
    remedies = []
    for spare_db in YIELD_SPARES_DB:
        if levels_db.max() + excess_db + spare_db <= HIGHEST_SIDE_LOBE_DB:
            rise_db = math.ceil(10 * (excess_db + spare_db)) / 10
            raised_db = (levels_db + rise_db).round(6).tolist()
            label = with_minus_signs(f"Raise the mask to {relaxation.level_text(max(raised_db))}")
            remedies.append(Remedy(label, _with_levels(scenario.values(), raised_db)))
    return _first_met(remedies, trial)
