"""Speech beams and the minimax design. Figures are measured from the taps; times are CPU times.

The section "room" needs pyroomacoustics.
"""

import time
from functools import partial
from itertools import product

import numpy as np
from scipy.signal import butter, sosfilt, welch

from solvers import Status
from solvers.broadband import BroadbandScenario, Setup, aim, apply, design
from solvers.files import read_positions
from solvers.geometry import centred, directions, rectangle
from solvers.scenarios.solving import LiveSolver
from tests.benchmarks.measuring import SAMPLES, cpu_ms, memory_mb
from tests.benchmarks.tables import Row

RESPEAKER = 0.032 * np.array([[-1.0, 0, 0], [0, -1, 0], [1, 0, 0], [0, 1, 0]])
KINECT = centred(np.outer([-0.113, 0.036, 0.076, 0.113], [1, 0, 0]))
LAPTOP = np.outer([-0.035, 0.035], [1, 0, 0])
PANEL = rectangle(4, 4, 0.042)
EIGENMIKE = SAMPLES / "EigenmikeManualCart.mat"
METHODS = ("delay_and_sum", "superdirective", "directive")
SPEECH_PRESETS = [key for key in BroadbandScenario.presets if key.startswith("speech")]


def measured(positions_m, taps, look, rate_hz=16_000):
    """In free field on 2000 frequencies: the directivity, and whether the usual limits hold."""
    hz = np.geomspace(200, 7000, 2000)
    w = np.exp(-2j * np.pi * np.outer(hz, np.arange(taps.shape[1])) / rate_hz) @ taps.T
    heard = np.exp(2j * np.pi * np.outer(hz, centred(positions_m) @ directions(*look)) / 343)
    gaps_m = np.linalg.norm(positions_m[:, None] - positions_m, axis=2)
    noise = np.einsum("fm,fmn,fn->f", w.conj(), np.sinc(2 * hz[:, None, None] * gaps_m / 343), w)
    look_db = 20 * np.log10(np.abs((w * heard).sum(axis=1)))
    wng_db = look_db - 10 * np.log10((np.abs(w) ** 2).sum(axis=1))
    is_met = min(wng_db) >= -6 and max(abs(look_db)) <= 1
    return (look_db - 10 * np.log10(noise.real)).mean(), is_met


def beam(positions_m, look, count, **options):
    return aim(positions_m, look[0], elevation_deg=look[1], multiplications=count, **options)


# Positions, look and options; then the directivities to reach, to 0.25 dB, at each of BUDGETS.
# fmt: off
ARRAYS = {
    "ReSpeaker": (RESPEAKER, (30, 0), {}, (5.96, 5.94, 5.74, 5.03)),
    "ReSpeaker, 48 kHz": (RESPEAKER, (30, 0), {"rate_hz": 48_000, "taps": 192},
                          (5.95, 5.89, 5.63, 4.96)),
    "Kinect": (KINECT, (15, 0), {}, (4.13, 4.13, 4.04, 3.77)),
    "Laptop": (LAPTOP, (90, 0), {}, (None, 4.42, 4.35, 4.06)),
    "4 × 4 panel": (PANEL, (30, 40), {"taps": 48}, (8.17, 7.68, 7.01, 6.08)),
    "4 × 4 panel, 48 kHz": (PANEL, (30, 40), {"rate_hz": 48_000, "taps": 128},
                            (8.11, 7.72, None, None)),
}
# fmt: on
BUDGETS = 256, 128, 64, 32
# Positions, looks, multiplications and taps.
LOOKS = {
    "ReSpeaker": (RESPEAKER, list(product(range(0, 360, 15), (0, 30, 60))), 64, 64),
    "Kinect": (KINECT, list(product(range(-90, 91, 10), [0])), 64, 64),
    "Panel": (PANEL, list(product((0, 20, 45, 200), (0, 30, 60, 90))), 128, 48),
}


def _load_kernels():
    aim(LAPTOP, 45, taps=8)


def budgets(name, positions_m, look, options, targets_db):
    _load_kernels()
    solve = partial(beam, positions_m, look, mismatch=False, **options)
    curve_ms, first = cpu_ms(partial(solve, 64, curve=True))
    for count, target_db in zip(BUDGETS, targets_db, strict=True):
        found = solve(count)
        if "rigid_sphere" in options:  # `measured` knows only the free field
            found_db, is_met = found.metrics["directivity_db"], found.status is Status.LIMITS_MET
        else:
            rate_hz = options.get("rate_hz", 16_000)
            found_db, is_met = measured(positions_m, found.weights, look, rate_hz)
        assert is_met
        what = f"{name}, towards {look[0]}°, {look[1]}°: directivity with {count}"
        least_db = target_db and target_db - 0.25
        yield Row(what, found_db, "dB", None, "Bound", first.metrics["bound_db"], least=least_db)
    yield Row("time for the whole curve", curve_ms, "ms", 3000, peak_mb=memory_mb())


def eigenmike():
    if EIGENMIKE.exists():
        aimed = read_positions(EIGENMIKE, unit="m"), (30, 20)
        yield from budgets("Eigenmike", *aimed, {"taps": 32}, (10.09, 9.32, 7.61, None))
        rigid = {"taps": 32, "rigid_sphere": True}
        yield from budgets("Eigenmike, rigid", *aimed, rigid, (10.35, None, None, None))


def over_looks(name, positions_m, looks, count, taps):
    _load_kernels()
    for mismatch in (False, True):
        solve = partial(beam, positions_m, count=count, taps=taps, mismatch=mismatch)
        rows = []
        for look in looks:
            spent_ms, found = cpu_ms(partial(solve, look))
            found_db, is_met = measured(positions_m, found.weights, look)
            rows.append((is_met, found.metrics["bound_db"] - found_db, spent_ms))
        met, gaps_db, times_ms = np.transpose(rows)
        what = f"{name} with {count}, mismatch {'allowed for' if mismatch else 'ignored'}"
        yield Row(f"{what}: limits met, of {len(looks)} looks", met.sum(), "", least=len(looks))
        yield Row("worst gap to the bound", gaps_db.max(), "dB")
        yield Row("median time", np.median(times_ms), "ms")
        yield Row("longest time", times_ms.max(), "ms")


def _preset_beams(key, **changes):
    scenario = BroadbandScenario.from_preset(key, **changes)
    look = scenario.look_deg, scenario.elevation_deg
    positions_m = scenario.positions()
    options = {"count": scenario.multiplications, "taps": scenario.taps}
    return scenario, {m: beam(positions_m, look, method=m, **options).weights for m in METHODS}


def _beside_peers(what, figures_db):
    for peer in ("delay_and_sum", "superdirective"):
        yield Row(what, figures_db["directive"], "dB", None, peer, figures_db[peer])


def presets():
    for key in SPEECH_PRESETS:
        scenario, beams = _preset_beams(key)
        look = scenario.look_deg, scenario.elevation_deg
        found_db = {m: measured(scenario.positions(), taps, look)[0] for m, taps in beams.items()}
        yield from _beside_peers(f"{key}: directivity with {scenario.multiplications}", found_db)


def _in_room(positions_m, towards, distance_m, seed):
    """Four seconds of pink noise from one place, as each microphone hears it; time × channel."""
    import pyroomacoustics as pra

    size_m = [6, 5, 3]
    absorption, order = pra.inverse_sabine(0.3, size_m)
    shoebox = pra.ShoeBox(
        size_m, fs=16_000, materials=pra.Material(absorption), max_order=min(order, 30)
    )
    white = np.fft.rfft(np.random.default_rng(seed).standard_normal(64_000))
    pink = np.fft.irfft(white / np.sqrt(np.arange(len(white)) + 1))
    centre_m = np.array([2.7, 2.2, 1.3])
    in_band = sosfilt(butter(8, (200, 7000), "band", fs=16_000, output="sos"), pink)
    shoebox.add_source(centre_m + distance_m * towards, signal=in_band)
    shoebox.add_microphone_array((centre_m + centred(positions_m)).T)
    shoebox.simulate()
    return shoebox.mic_array.signals.T[:64_000]


def _mismatched(samples, gains):
    return np.fft.irfft(np.fft.rfft(samples, axis=0) * gains, axis=0)


def _band_levels_db(signal):
    hz, density = welch(signal, 16_000, nperseg=2048, axis=0)
    bands = np.digitize(hz, np.geomspace(200, 7000, 16))
    return 10 * np.log10([density[bands == band].mean() for band in range(1, 16)])


def room():
    cases = [*((key, {}) for key in SPEECH_PRESETS), ("speech_laptop", {"look_deg": 90})]
    for key, changes in cases:
        scenario, beams = _preset_beams(key, **changes)
        positions_m = scenario.positions()
        towards = directions([scenario.look_deg, scenario.interferer_place], scenario.elevation_deg)
        sources = _in_room(positions_m, towards[0], 1.5, 1), _in_room(positions_m, towards[1], 2, 2)
        errors = np.random.default_rng(0).standard_normal((2, 4, len(positions_m)))
        gains_db = {method: [] for method in METHODS}
        for gains in 10 ** (errors[0] / 20) * np.exp(1j * np.radians(5 * errors[1])):
            talker, interferer = (_mismatched(source, gains) for source in sources)
            before_db = _band_levels_db(talker) - _band_levels_db(interferer)
            for method, taps in beams.items():
                after_db = _band_levels_db(apply(taps, talker)) - _band_levels_db(
                    apply(taps, interferer)
                )
                gains_db[method].append(np.mean(after_db - before_db))
        places = f"talker at {scenario.look_deg:g}°, interferer at {scenario.interferer_place:g}°"
        means_db = {method: np.mean(values) for method, values in gains_db.items()}
        yield from _beside_peers(f"{key}, {places}: gain in SIR", means_db)


def _frame_times_s(scenario):
    """To the first frame with a measured minimax design, and to the last."""
    started = time.process_time()
    first_s = None
    for frame in filter(None, LiveSolver().frames(scenario)):
        if first_s is None and "recommended" in frame().designs:
            first_s = time.process_time() - started
    return first_s, time.process_time() - started


def minimax():
    _frame_times_s(BroadbandScenario.from_preset(mode="count", zeros=10))  # as the page opens
    for zeros in (0, 45, 70, 80, 90):
        first_s, last_s = _frame_times_s(BroadbandScenario.from_preset(mode="count", zeros=zeros))
        ours = design(Setup(), zeros).metrics
        theirs_db = design(Setup(), zeros, method="elimination").metrics["stopband_db"]
        what = f"{zeros} zeros: stopband"
        yield Row(what, ours["stopband_db"], "dB", None, "Elimination", theirs_db)
        yield Row("with mismatch", ours["mismatch_stopband_db"], "dB")
        yield Row("ripple", ours["ripple"], "")
        yield Row("white-noise gain", ours["wng_db"], "dB")
        yield Row("noise gain", ours["noise_gain_db"], "dB")
        yield Row("time to the first frame", 1e3 * first_s, "ms", 50)
        yield Row("time to the last", 1e3 * last_s, "ms", 1000)


SECTIONS = {
    "speech": {
        **{f"Budgets, {name}": partial(budgets, name, *case) for name, case in ARRAYS.items()},
        "Budgets, Eigenmike": eigenmike,
        **{f"Looks, {name}": partial(over_looks, name, *case) for name, case in LOOKS.items()},
        "Presets": presets,
    },
    "room": {"Room": room},
    "minimax": {"Minimax": minimax},
}
