"""The broadband page's sentence on what came out."""

from collections.abc import Mapping

from solvers.broadband.fir.warnings import is_unusable
from solvers.broadband.speech.model import SpeechModel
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


def _trade(ours: Mapping[str, float], theirs: Mapping[str, float], rival: str) -> str:
    sized = rival if ours["zeros"] == theirs["zeros"] else f"{rival} (with {theirs['zeros']:.0f})"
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


def _band_sentence(outcome: Outcome) -> str:
    names = outcome.method_names
    role = RECOMMENDED if RECOMMENDED in outcome.designs else next(iter(outcome.designs))
    design = outcome.designs[role]
    ours = design.metrics
    lead = f"With {ours['zeros']:.0f} of {design.weights.size} filter taps zero, {names[role]} has"
    if not design.status.is_final:
        lead += " so far"
    if "stopband_db" not in ours:
        return f"{lead} a ripple of {ours['ripple']:.3f}; there is no stop band."
    alone = f"{lead} a stopband of {ours['stopband_db']:.1f} dB".replace(" -", " −")
    rival = outcome.designs.get(PAPER)
    if rival is None or role != RECOMMENDED:
        return f"{alone}."
    if is_unusable(rival):
        return f"{alone}. {names[PAPER]} amplifies noise too much to be compared."
    return f"{lead} {_trade(ours, rival.metrics, names[PAPER])}."


def _speech_sentence(outcome: Outcome) -> str:
    model: SpeechModel = outcome.problem
    names = outcome.method_names
    role = RECOMMENDED if RECOMMENDED in outcome.designs else next(iter(outcome.designs))
    design = outcome.designs[role]
    ours = design.metrics
    count = int(ours["multiplications"])
    verdict = "within the limits" if model.is_met(design.weights) else "but misses the limits"
    lead = (
        f"With {count} filter tap{'s' if count > 1 else ''}, {names[role]} has "
        f"{ours['directivity_db']:.1f} dB of directivity towards "
        f"{outcome.scenario.look_deg:g}°, {verdict}"
    )
    rival = outcome.designs.get(PAPER)
    bound = f"the bound at this floor is {model.bound_db:.1f} dB"
    if rival is None or role == PAPER:
        return f"{lead}; {bound}.".replace(" -", " −")
    theirs = rival.metrics
    other = f"{names[PAPER]} has {theirs['directivity_db']:.1f} dB with {theirs['multiplications']}"
    if not model.is_met(rival.weights):
        other += ", outside the limits"
    return f"{lead}; {bound}. {other}.".replace(" -", " −")


def broadband_sentence(outcome: Outcome) -> str:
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
    return _speech_sentence(outcome) if outcome.scenario.is_speech else _band_sentence(outcome)
