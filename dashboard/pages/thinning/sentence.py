"""The thinning page's sentence on what came out, and on what that covers."""

from dashboard.plots.labels import degrees, margin
from solvers.beams.scanning import ScanAndBand
from solvers.core.checks import with_minus_signs
from solvers.core.design import Design, Status
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome
from solvers.thinning.equal import claims as equal_claims
from solvers.thinning.problem.problem import ROUNDING_DB, Problem, is_inside
from solvers.thinning.problem.report import covered
from solvers.thinning.scenario.scenario import ThinningScenario


def mask_answer(outcome: Outcome) -> str:
    design = outcome.designs.get(RECOMMENDED)
    if design is None:
        return "Searching…"
    problem = outcome.scenario.masked(outcome.problem)
    metrics = design.metrics
    if {"yield", "level_at_yield_db"} <= metrics.keys() and not is_inside(metrics):
        level = with_minus_signs(f"{metrics['level_at_yield_db']:.1f} dB")
        return (
            f"No design was found for this yield. With {len(design.active)} elements, "
            f"{outcome.scenario.yield_percent:g}% of simulated built arrays stay under {level}, "
            f"{_scope(outcome)}."
        )
    if not _is_within_limits(problem, design):
        return mask_sentence(outcome)
    count = len(design.active)
    kept = f"{count} of {len(problem.positions_wl)}" if design.placed_wl() is None else str(count)
    so_far = "" if design.status.is_final else " so far"
    if "yield" in design.metrics:
        arrays = f"{_share(design)} of simulated built arrays"
        answer = f"{kept} meet the mask in {arrays}, {_scope(outcome)}."
    else:
        answer = f"{kept}{so_far} meet the mask, {_scope(outcome)} and without errors."
    if rival := outcome.designs.get(PAPER):
        name = outcome.method_names[PAPER]
        if rival.status is Status.MASK_MET:
            answer += f" {name} needs {len(rival.active)}."
        else:
            result = _result(name, rival, problem, is_first=False)
            answer += f" {result[0].upper()}{result[1:]}."
    steered = _steered(outcome.scenario, outcome.method_names[RECOMMENDED], design)
    return f"{steered} {answer}".strip()


def _is_within_limits(problem: Problem, design: Design) -> bool:
    return len(design.active) > 0 and problem.is_met(design.metrics)


def _scope(outcome: Outcome) -> str:
    rounding = ", after rounding" if outcome.scenario.is_rounded else ""
    return covered(outcome.scenario.masked(outcome.problem)) + rounding


def _share(design: Design) -> str:
    return f"{100 * design.metrics['yield']:.1f} ± {design.metrics['yield_error']:.1%}"


def _worst_view(span: ScanAndBand, name: str, design: Design) -> str:
    where = span.worst_view_words(design.metrics) if span.bandwidth else ""
    return f"Without errors, the side lobes of {name} are worst {where}." if where else ""


def mask_sentence(outcome: Outcome) -> str:
    problem = outcome.scenario.masked(outcome.problem)
    roles = [role for role in (RECOMMENDED, PAPER) if role in outcome.designs]
    if not roles:
        return "Searching…"
    names = outcome.method_names
    scope = _scope(outcome)
    results = [
        _result(names[role], outcome.designs[role], problem, is_first=role == roles[0])
        for role in roles
    ]
    sentence = f"{scope[0].upper()}{scope[1:]}, {'; '.join(results)}."
    designs = [outcome.designs[role] for role in roles]
    is_lost = all(one.status.is_final and not _is_within_limits(problem, one) for one in designs)
    failure = "No design was found that meets the request." if is_lost and len(roles) > 1 else ""
    steered = _steered(outcome.scenario, names[roles[0]], designs[0])
    return " ".join(
        filter(
            None, [failure, sentence, _worst_view(problem, names[roles[0]], designs[0]), steered]
        )
    )


def equal_answer(outcome: Outcome) -> str:
    return _equal_levels(outcome, [RECOMMENDED]) if RECOMMENDED in outcome.designs else "Searching…"


def equal_sentence(outcome: Outcome) -> str:
    first, *others = sorted(outcome.designs, key=lambda role: role != RECOMMENDED)
    where = _worst_view(outcome.problem.span, outcome.method_names[first], outcome.designs[first])
    return f"{_equal_levels(outcome, [first, *others])} {where}".strip()


def _equal_levels(outcome: Outcome, roles: list[str]) -> str:
    """The level never stands without its beamwidth."""
    problem = outcome.problem
    results: list[str] = []
    for role in roles:
        design = outcome.designs[role]
        metrics = design.metrics
        level = with_minus_signs(f"{metrics['side_lobe_db']:.1f} dB")
        keys = [key for key in ("beamwidth_deg", "beamwidth_across_deg") if key in metrics]
        width = " × ".join(f"{metrics[key]:.3g}°" for key in keys) or "no half-power width"
        so_far = "" if design.status.is_final else " so far"
        name = outcome.method_names[role]
        if results:
            results.append(f"{name} {level} at {width}{so_far}")
        else:
            beam = f"a beam {width} wide" if keys else width
            results.append(f"{name} holds side lobes to {level}{so_far}, with {beam}")
    on = f"{problem.count} of {len(problem.positions_wl)} elements on"
    return f"With {on}, {equal_claims.covered(problem)}, {'; '.join(results)}."


def _result(name: str, design: Design, problem: Problem, *, is_first: bool) -> str:
    metrics = design.metrics
    mask = "the mask" if is_first else "it"
    count = str(len(design.active))
    if is_first:
        is_placed = design.placed_wl() is not None
        count += " elements" if is_placed else f" of {len(problem.positions_wl)} elements"
    if design.status is Status.REPLAYED:
        name = f"an early iterate of {name}"
    if not len(design.active):
        result = f"{name} keeps no element"
    elif "yield" in metrics:
        share = f"{_share(design)} of simulated built arrays"
        share = share if is_first else f"{metrics['yield']:.0%} of them"
        only = "" if is_inside(metrics) or not metrics["yield"] else "only "
        return f"{name} meets {mask} in {only}{share} with {count}{_breach(problem, design)}"
    elif is_inside(metrics):
        result = f"{name} meets {mask} with {count}"
    else:
        miss = margin(max(metrics["excess_db"], metrics.get("built_excess_db", 0)))
        result = f"{name} misses {mask} by {miss} with {count}"
    if design.status is Status.RUNNING:
        return f"{result} so far"
    if breach := _breach(problem, design):
        return result + breach
    if "scan_limit_deg" in metrics:
        limit_deg = metrics["scan_limit_deg"]
        scan = f"can be scanned by {limit_deg:g}°" if limit_deg else "cannot be scanned"
        return f"{result}, which {scan}"
    if metrics["excess_db"] > ROUNDING_DB >= metrics.get("unrounded_excess_db", 1):
        return f"{result}, though it met it before rounding"
    return result


def _breach(problem: Problem, design: Design) -> str:
    metrics = design.metrics
    if is_inside(metrics) and not problem.holds_floor(metrics):
        return ", but under the noise-gain floor"
    if is_inside(metrics) and not problem.holds_cap(metrics):
        return ", but over the cap on dynamic range"
    return ""


def _steered(scenario: ThinningScenario, name: str, design: Design) -> str:
    """What the plot shows of a design that is steered out of its mask."""
    excess_db = design.metrics.get("steered_excess_db", 0)
    if excess_db <= ROUNDING_DB or not scenario.is_beyond_scan:
        return ""
    angle = degrees(scenario.steer_deg)
    return f"Steered to {angle}, {name} has a side lobe {margin(excess_db)} over the mask."
