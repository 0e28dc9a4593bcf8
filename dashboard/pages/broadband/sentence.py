"""The broadband page's sentence on what came out."""

from collections.abc import Mapping

from solvers.broadband.fir.warnings import is_unusable
from solvers.broadband.speech.model import SpeechModel
from solvers.core.checks import with_minus_signs
from solvers.core.design import Design
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome

LEAST_GAP_DB = 0.05  # a smaller one would print as 0.0
LEAST_RIPPLE_GAP = 0.02
_GAINS = {"wng_db": "white-noise gain", "sinr_db": "SINR", "directivity_db": "directivity"}


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def _losses(ours: Mapping[str, float], theirs: Mapping[str, float]) -> list[str]:
    """Where the first design is the worse, the stopband apart."""
    losses = [
        f"{theirs[key] - ours[key]:.1f} dB less {name}"
        for key, name in _GAINS.items()
        if theirs[key] - ours[key] >= LEAST_GAP_DB
    ]
    if ours["ripple"] - theirs["ripple"] >= LEAST_RIPPLE_GAP:
        losses.append(f"{ours['ripple'] - theirs['ripple']:.2f} more ripple")
    return losses


def _sized(ours: Mapping[str, float], theirs: Mapping[str, float], rival: str) -> str:
    return rival if ours["zeros"] == theirs["zeros"] else f"{rival} (with {theirs['zeros']:.0f})"


def _trade(ours: Mapping[str, float], theirs: Mapping[str, float], rival: str) -> str:
    sized = _sized(ours, theirs, rival)
    ahead_db = theirs["stopband_db"] - ours["stopband_db"]
    if abs(ahead_db) < LEAST_GAP_DB:
        lead = f"the same stopband as {sized}"
    else:
        side = "lower" if ahead_db > 0 else "higher"
        lead = f"a stopband {abs(ahead_db):.1f} dB {side} than {sized}"
    is_behind = ahead_db <= -LEAST_GAP_DB
    if losses := _losses(ours, theirs):
        lead += f", {'with' if is_behind else 'but'} {_listed(losses)}"
    if is_behind and (wins := _losses(theirs, ours)):
        lead += f"; {rival} has {_listed(wins)}"
    return lead


def band_answer(outcome: Outcome) -> str:
    design = outcome.designs.get(RECOMMENDED)
    rival = outcome.designs.get(PAPER)
    if design is None or rival is None:
        return band_sentence(outcome)
    if _without_taps(outcome) or is_unusable(rival) or "stopband_db" not in design.metrics:
        return band_sentence(outcome)
    ours, theirs = design.metrics, rival.metrics
    name = outcome.method_names[RECOMMENDED]
    miss = "" if outcome.scenario.meets_mask(design) else f"{name} misses the limits. "
    so_far = "" if design.status.is_final else " so far"
    sized = _sized(ours, theirs, outcome.method_names[PAPER])
    ahead_db = theirs["stopband_db"] - ours["stopband_db"]
    leak = f"{abs(ahead_db):.1f} dB {'less' if ahead_db > 0 else 'more'} than"
    if abs(ahead_db) < LEAST_GAP_DB:
        leak = "as much as"
    price = ", but is behind on other figures" if ahead_db > 0 and _losses(ours, theirs) else ""
    return (
        f"{miss}With {ours['zeros']:.0f} of {design.weights.size} taps left out, in this model of "
        f"the array, {name}{so_far} leaks {leak} {sized} in the stop bands{price}."
    )


def band_sentence(outcome: Outcome) -> str:
    if empty := _without_taps(outcome):
        return empty
    names = outcome.method_names
    role = RECOMMENDED if RECOMMENDED in outcome.designs else next(iter(outcome.designs))
    design = outcome.designs[role]
    ours = design.metrics
    lead = f"With {ours['zeros']:.0f} of {design.weights.size} filter taps zero, {names[role]} has"
    if not design.status.is_final:
        lead += " so far"
    if "stopband_db" not in ours:
        return f"{lead} a ripple of {ours['ripple']:.3f}; there is no stop band."
    alone = with_minus_signs(f"{lead} a stopband of {ours['stopband_db']:.1f} dB")
    rival = outcome.designs.get(PAPER)
    if rival is None or role != RECOMMENDED:
        return f"{alone}."
    if is_unusable(rival):
        return f"{alone}. {names[PAPER]} amplifies noise too much to be compared."
    return f"{lead} {_trade(ours, rival.metrics, names[PAPER])}."


def _taps(design: Design) -> str:
    count = design.metrics["multiplications"]
    return f"{count} tap{'s' if count > 1 else ''}"


def speech_answer(outcome: Outcome) -> str:
    design = outcome.designs.get(RECOMMENDED)
    if design is None or _without_taps(outcome):
        return speech_sentence(outcome)
    name = outcome.method_names[RECOMMENDED]
    so_far = "" if design.status.is_final else " so far"
    miss = "" if outcome.problem.is_met(design.weights) else f"{name}{so_far} misses the limits. "
    answer = (
        f"{miss}With {_taps(design)}, in this model of the array, {name} "
        f"hears the talker {design.metrics['directivity_db']:.1f} dB better than noise from all "
        "round."
    )
    rival = outcome.designs.get(PAPER)
    if rival is not None and not outcome.problem.is_met(rival.weights):
        answer += f" {outcome.method_names[PAPER]} misses the limits."
    return with_minus_signs(answer)


def speech_sentence(outcome: Outcome) -> str:
    if empty := _without_taps(outcome):
        return empty
    model: SpeechModel = outcome.problem
    names = outcome.method_names
    role = RECOMMENDED if RECOMMENDED in outcome.designs else next(iter(outcome.designs))
    design = outcome.designs[role]
    ours = design.metrics
    verdict = "within the limits" if model.is_met(design.weights) else "but misses the limits"
    lead = (
        f"With {_taps(design)}, {names[role]} has "
        f"{ours['directivity_db']:.1f} dB of directivity towards "
        f"{outcome.scenario.look_deg:g}°, {verdict}"
    )
    bound = f"no filters with this floor on white-noise gain can exceed {model.bound_db:.1f} dB"
    sentences = [f"{lead}; {bound}."]
    if role != PAPER and (rival := outcome.designs.get(PAPER)):
        miss = "" if model.is_met(rival.weights) else ", and misses the limits"
        directivity_db = rival.metrics["directivity_db"]
        sentences.append(f"{names[PAPER]} has {directivity_db:.1f} dB with {_taps(rival)}{miss}.")
    if model.aliasing_hz <= model.band_hz[1]:
        sentences.append(f"Spatial aliasing begins at {model.aliasing_hz:.0f} Hz.")
    return with_minus_signs(" ".join(sentences))


def _without_taps(outcome: Outcome) -> str:
    """What to say of a design that has none; otherwise nothing."""
    for role, design in outcome.designs.items():
        if design.weights.any():
            continue
        name = outcome.method_names[role]
        if not design.status.is_final:
            return f"{name} has no taps yet."
        uses = outcome.scenario.methods[outcome.method_key(role)].uses
        return (
            f"{name} leaves no tap. {'Lower λ' if 'sparsity' in uses else 'Ask for fewer zeros'}."
        )
    return ""
