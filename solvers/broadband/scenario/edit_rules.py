"""The inputs that follow an edited one, so that a scenario stays valid and keeps its meaning."""

import numpy as np

from solvers.broadband.bands.methods import BAND_METHODS
from solvers.broadband.bands.options import USUAL_RIDGE, usual_zeros
from solvers.broadband.fir.specification import MOST_COEFFICIENTS, MOST_TAPS, wrapped_deg
from solvers.broadband.scenario.inputs.combined import BroadbandInputs
from solvers.broadband.speech.methods import SPEECH_METHODS
from solvers.broadband.speech.specification import MOST_RATE_HZ
from solvers.scenarios.scenario import Changes, EditRule

SPEECH_RATE_HZ = 16_000
SPEECH_FILTER_S = 0.004
SPEECH_TOP_HZ = 7000
BAND_RATE_HZ = 8000
BAND_FILTER_S = 0.0025
USABLE_SHARE = 7 / 16  # of the sample rate; converters roll off above it
QUICK_COEFFICIENTS = 768  # at 16 kHz; up to here a speech beam follows a drag
WIDEST_NEAR_DEG = 72


def _fitting_taps(new: BroadbandInputs, wanted: float) -> int:
    return max(min(round(wanted), MOST_TAPS, MOST_COEFFICIENTS // new.array_size()), 1)


def _speech_filters(new: BroadbandInputs) -> Changes:
    """Filters and limits that suit the array, at the recording's rate if there is one."""
    microphones = new.array_size()
    rate_hz = SPEECH_RATE_HZ if new.recording is None else min(new.recording_rate_hz, MOST_RATE_HZ)
    quick_taps = max(QUICK_COEFFICIENTS / microphones, 32) * rate_hz / SPEECH_RATE_HZ
    return {
        "rate_hz": rate_hz,
        "taps": _fitting_taps(new, min(SPEECH_FILTER_S * rate_hz, quick_taps)),
        "to_hz": min(max(new.to_hz, SPEECH_TOP_HZ), USABLE_SHARE * rate_hz),
        "multiplications": min(16 * microphones, 128),
    }


def aside_deg(new: BroadbandInputs) -> float:
    """An azimuth for the interferer that is well away from the talker."""
    if new.on_line():
        return -50 if new.look_deg >= 0 else 50
    return wrapped_deg(new.look_deg + 120)


def _task(old: BroadbandInputs, new: BroadbandInputs) -> Changes:
    if new.task == old.task:
        return {}
    changes: Changes = {}
    if new.method not in (SPEECH_METHODS if new.is_speech else BAND_METHODS):
        changes["method"] = "admm"
    if new.is_speech:
        return changes | _speech_filters(new) | {"interferer_place": aside_deg(new)}
    top_hz = max((band.to_hz for band in (*new.pass_bands, *new.stop_bands)), default=0)
    rate_hz = max(BAND_RATE_HZ, 2 * top_hz)
    changes |= {"rate_hz": rate_hz, "taps": _fitting_taps(new, BAND_FILTER_S * rate_hz)}
    if new.geometry == "uploaded":  # on a real array, the paper's model keeps nearly every tap
        changes |= {"mode": "count", "zeros": usual_zeros(new.array_size() * changes["taps"])}
    aside = 2.0
    if new.stop_bands:
        band = new.stop_bands[-1]
        aside = wrapped_deg(band.unwrapped().middle_place) if new.far_field else band.middle_place
    changes["interferer_place"] = float(np.clip(aside, -180, 180))
    return changes | _counts(old, new.copy(**changes))


def _counts(_: BroadbandInputs, new: BroadbandInputs) -> Changes:
    microphones = new.array_size()
    return {
        "zeros": min(new.zeros, microphones * new.taps - 1),
        "kept_microphones": min(new.kept_microphones, microphones),
    }


def _array(old: BroadbandInputs, new: BroadbandInputs) -> Changes:
    """A speech beam's filters are long, so more microphones may need shorter ones."""
    changes = _counts(old, new)
    if new.is_speech:
        changes["taps"] = _fitting_taps(new, new.taps)
    return changes


def _positions(old: BroadbandInputs, new: BroadbandInputs) -> Changes:
    """Whoever loads a real array wants a speech beam from it."""
    if new.positions_m is None:
        return _counts(old, new)
    changes: Changes = {"geometry": "uploaded", "task": "speech", "body": "free"}
    new = new.copy(**changes)
    if not old.is_speech:
        changes |= _task(old, new)
    elif new.array_size() != old.array_size():
        changes |= {"taps": _fitting_taps(new, new.taps)}
    changes["wng_floor_db"] = min(
        new.wng_floor_db, float(np.floor(10 * np.log10(new.array_size())))
    )
    return changes | _counts(old, new.copy(**changes))


def _rate(old: BroadbandInputs, new: BroadbandInputs) -> Changes:
    changes: Changes = {"taps": _fitting_taps(new, old.taps * new.rate_hz / old.rate_hz)}
    if new.is_speech:
        if new.to_hz >= new.rate_hz / 2:
            changes["to_hz"] = USABLE_SHARE * new.rate_hz
        return changes
    changes["stop_bands"] = [  # a band that ended at Nyquist still does
        band._replace(to_hz=new.rate_hz / 2) if band.to_hz == old.rate_hz / 2 else band
        for band in old.stop_bands
    ]
    return changes | _counts(old, new.copy(**changes))


def _recording_rate(_: BroadbandInputs, new: BroadbandInputs) -> Changes:
    """A speech beam takes its recording's rate, so that its taps can run on such sound."""
    if not new.is_speech or new.recording is None:
        return {}
    rate_hz = min(new.recording_rate_hz, MOST_RATE_HZ)
    return {"rate_hz": rate_hz} | _rate(new, new.copy(rate_hz=rate_hz))


def _field(old: BroadbandInputs, new: BroadbandInputs) -> Changes:
    """Places keep their directions."""

    def converted(place: float) -> float:
        if new.far_field:
            return round(float(np.degrees(np.arctan2(place, old.distance_m))), 4)
        azimuth = np.radians(np.clip(place, -WIDEST_NEAR_DEG, WIDEST_NEAR_DEG))
        return round(old.distance_m * float(np.tan(azimuth)), 3)

    if new.far_field == old.far_field:
        return {}
    interferer_place = round(float(np.clip(converted(old.interferer_place), -180, 180)), 2)
    return old.with_places(converted) | {"interferer_place": interferer_place}


def _method(old: BroadbandInputs, new: BroadbandInputs) -> Changes:
    """A ridge that is left over from one method would change the recommended one."""
    if "ridge" in old.methods[old.method].uses and "ridge" not in new.methods[new.method].uses:
        return {"ridge": USUAL_RIDGE}
    return {}


EDIT_RULES: dict[str, EditRule] = {
    "task": _task,
    "method": _method,
    "geometry": _array,
    "microphones": _array,
    "rows": _array,
    "taps": _counts,
    "positions_m": _positions,
    "rate_hz": _rate,
    "recording_rate_hz": _recording_rate,
    "field": _field,
}
