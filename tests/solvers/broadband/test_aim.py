"""Speech beams, measured by this file's own sums."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import eval_legendre, spherical_jn, spherical_yn

from solvers import InputError, Status
from solvers.broadband import aim, apply
from solvers.broadband.fir.sound_fields import RigidSphere
from solvers.broadband.speech.directive import designer_of
from solvers.geometry import centred, directions, rectangle

RING = 0.032 * np.array([[-1.0, 0, 0], [0, -1, 0], [1, 0, 0], [0, 1, 0]])
BAR = np.outer([-0.113, 0.036, 0.076, 0.113], [1, 0, 0])
PAIR = np.outer([-0.035, 0.035], [1, 0, 0])
PANEL = rectangle(4, 4, 0.042)
OCTAHEDRON = 0.04 * np.vstack([np.eye(3), -np.eye(3)])


def spectra(taps, hz, rate_hz=16_000):
    return np.exp(-2j * np.pi * np.outer(hz, np.arange(taps.shape[1])) / rate_hz) @ taps.T


def gain(positions_m, taps, hz, look, rate_hz=16_000):
    heard = np.exp(2j * np.pi * np.outer(hz, centred(positions_m) @ directions(*look)) / 343)
    return (spectra(taps, hz, rate_hz) * heard).sum(axis=1)


def measured(positions_m, taps, look, rate_hz=16_000):
    """Directivity, the worst white-noise gain and the largest look error, in dB."""
    hz = np.geomspace(200, 7000, 2000)
    w = spectra(taps, hz, rate_hz)
    gaps_m = np.linalg.norm(positions_m[:, None] - positions_m, axis=2)
    noise = np.einsum("fm,fmn,fn->f", w.conj(), np.sinc(2 * hz[:, None, None] * gaps_m / 343), w)
    look_db = 20 * np.log10(np.abs(gain(positions_m, taps, hz, look, rate_hz)))
    white_db = 10 * np.log10((np.abs(w) ** 2).sum(axis=1))
    return (look_db - 10 * np.log10(noise.real)).mean(), min(look_db - white_db), max(abs(look_db))


@pytest.mark.parametrize(
    ("positions_m", "look", "options", "bound_db", "targets_db"),
    [
        (RING, (30, 0), {}, 5.99, {256: 5.96, 128: 5.94, 64: 5.74, 32: 5.03}),
        (RING, (30, 0), {"rate_hz": 48_000, "taps": 192}, 5.99, {128: 5.89, 64: 5.63}),
        (RING, (30, 0), {"min_wng_db": 3}, None, {64: 4.24}),
        (RING, (30, 0), {"flatness_db": 0.25}, 5.99, {64: 5.64}),
        (RING, (30, 0), {"delay": 8}, 5.99, {64: 5.59}),
        (BAR, (15, 0), {}, 4.16, {128: 4.13, 64: 4.04, 32: 3.77}),
        (PAIR, (90, 0), {}, 4.45, {128: 4.42, 64: 4.35, 32: 4.06}),
        (PANEL, (30, 40), {"taps": 48}, 8.37, {256: 8.17, 128: 7.68, 64: 7.01, 32: 6.08}),
    ],
)
def test_reference_directivities(positions_m, look, options, bound_db, targets_db):
    for count, target_db in targets_db.items():
        beam = aim(
            positions_m,
            look[0],
            elevation_deg=look[1],
            multiplications=count,
            mismatch=False,
            **options,
        )
        figures = measured(positions_m, beam.weights, look, options.get("rate_hz", 16_000))
        assert np.count_nonzero(beam.weights) <= count
        assert target_db - 0.25 <= figures[0] <= beam.metrics["bound_db"]
        assert figures[1] >= options.get("min_wng_db", -6)
        assert figures[2] <= options.get("flatness_db", 1)
        reported = [beam.metrics[key] for key in ("directivity_db", "wng_db", "look_error_db")]
        np.testing.assert_allclose(reported, figures, atol=0.02)
    assert bound_db is None or beam.metrics["bound_db"] == pytest.approx(bound_db, abs=0.02)


@given(
    st.sampled_from([RING, BAR, PAIR, OCTAHEDRON]),
    st.tuples(st.floats(-400, 400), st.floats(-90, 90)),
    st.integers(1, 100),
    st.floats(-12, 2),
    st.floats(0.3, 3),
)
@settings(max_examples=25)
def test_every_limit_holds_or_a_budget_is_named(positions_m, look, count, floor_db, flatness_db):
    options = {"elevation_deg": look[1], "min_wng_db": floor_db, "flatness_db": flatness_db}
    try:
        beam = aim(positions_m, look[0], taps=32, multiplications=count, **options)
    except InputError as error:
        count = int(str(error).split()[-4])
        beam = aim(positions_m, look[0], taps=32, multiplications=count, **options)
    _, wng_db, error_db = measured(positions_m, beam.weights, look)
    assert beam.status is Status.LIMITS_MET and np.count_nonzero(beam.weights) <= count
    assert wng_db >= floor_db - 1e-9 and error_db <= flatness_db


def test_the_bound_is_the_convex_optimum():
    import cvxpy as cp

    heard = np.exp(2j * np.pi * 500 * RING @ directions(30) / 343)
    diffuse = np.sinc(2 * 500 * np.linalg.norm(RING[:, None] - RING, axis=2) / 343)
    w = cp.Variable(4, complex=True)
    noise = cp.sum_squares(np.linalg.cholesky(diffuse).T @ w)
    least = cp.Problem(cp.Minimize(noise), [heard @ w == 1, cp.norm(w) <= 10**0.3]).solve(
        "CLARABEL"
    )
    beam = aim(RING, 30, band_hz=(499.5, 500.5), taps=8)
    assert beam.metrics["bound_db"] == pytest.approx(-10 * np.log10(least), abs=1e-3)


def test_a_talker_comes_out_delayed_and_sound_from_behind_does_not():
    taps = aim(RING, 120, multiplications=64, delay=20).weights
    hz = np.array([500.0, 1300, 2900])

    def tones(delay_s):
        time_s = np.arange(1200)[:, None] / 16_000 - delay_s
        return np.sin(2 * np.pi * time_s[..., None] * hz).sum(axis=2)

    # Azimuth 120° is towards +x and −y.
    leads_s = RING @ [np.sqrt(3) / 2, -0.5, 0] / 343
    wanted = tones(20 / 16_000)[100:, 0]
    assert (apply(taps, tones(-leads_s))[100:] - wanted).std() < 0.12 * wanted.std()
    assert apply(taps, tones(leads_s))[100:].std() < 0.5 * wanted.std()


def test_a_rejected_direction_is_quieter():
    hz = np.geomspace(200, 7000, 500)
    beams = [
        aim(RING, 30, multiplications=96, reject=reject, mismatch=False)
        for reject in ([], [(150, 0)])
    ]
    plain, rejected = (np.abs(gain(RING, beam.weights, hz, (150, 0))) ** 2 for beam in beams)
    assert 10 * np.log10(plain).mean() == pytest.approx(-16.3, abs=1)
    assert 10 * np.log10(rejected).mean() <= -27.9
    assert beams[1].metrics["rejected_db"] == pytest.approx(10 * np.log10(rejected.mean()), abs=0.1)


def test_allowing_for_mismatch_wins_on_mismatched_microphones():
    random = np.random.default_rng(3)
    errors = random.standard_normal((2, 4000, 4)) * np.reshape([1, 5], (2, 1, 1))
    gains = 10 ** (errors[0] / 20) * np.exp(1j * np.radians(errors[1]))
    moments = gains.conj().T @ gains / len(gains)
    hz = np.geomspace(200, 7000, 200)
    heard = np.exp(2j * np.pi * np.outer(hz, RING @ directions(30)) / 343)
    diffuse = np.sinc(2 * hz[:, None, None] * np.linalg.norm(RING[:, None] - RING, axis=2) / 343)
    found_db = []
    for mismatch in (False, True):
        beam = aim(RING, 30, min_wng_db=-20, mismatch=mismatch)
        w = spectra(beam.weights, hz)
        talker = np.einsum("fm,mn,fn->f", (w * heard).conj(), moments, w * heard).real
        noise = np.einsum("fm,fmn,fn->f", w.conj(), moments * diffuse, w).real
        found_db.append(10 * np.log10(talker / noise).mean())
        assert beam.metrics["mismatch_directivity_db"] == pytest.approx(found_db[-1], abs=0.05)
    assert found_db[1] > found_db[0] + 0.3


def test_a_beam_is_the_same_whatever_was_designed_before():
    designer_of.cache_clear()
    first = aim(RING, 77, multiplications=40).weights
    designer_of.cache_clear()
    curve = aim(RING, 77, multiplications=16, curve=True).history
    np.testing.assert_array_equal(aim(RING, 77, multiplications=40).weights, first)
    at_64 = curve["directivity_db"][curve["multiplications"] == 64]
    assert at_64 == aim(RING, 77, multiplications=64).metrics["directivity_db"]


def test_delay_and_sum_has_the_closed_forms_figures():
    metrics = aim(RING, 30, multiplications=128, method="delay_and_sum").metrics
    assert metrics["directivity_db"] == pytest.approx(2.60, abs=0.03)
    assert metrics["wng_db"] == pytest.approx(10 * np.log10(4), abs=0.01)


def test_the_papers_model_loses_taps_with_lambda_and_not_with_rho():
    loose, tight = (aim(RING, 30, method="admm", sparsity=s).weights for s in (0.3, 3))
    assert np.count_nonzero(tight) < np.count_nonzero(loose) / 2
    exact = aim(RING, 30, method="active_set", sparsity=3).weights
    np.testing.assert_allclose(
        aim(RING, 30, method="admm", sparsity=3, penalty=50).weights, exact, atol=1e-5
    )


def test_a_broadside_pair_gets_the_plain_sum_and_is_told():
    beam = aim(PAIR, 0, multiplications=32)
    np.testing.assert_allclose(beam.weights[beam.weights != 0], [0.5, 0.5])
    assert "cannot beat a plain sum" in beam.warnings[0]
    assert not aim(PAIR, 60, band_hz=(200, 2500), multiplications=32).warnings


def test_a_rigid_sphere_has_the_known_limits_and_its_own_diffuse_field():
    sphere = RigidSphere(OCTAHEDRON, 343)
    towards = directions([90.0])  # microphone 0 faces it, and 3 is behind
    low, high = sphere.transfer(np.array([20.0, 24_000]), towards)[:, 0]
    # At low frequencies the path round a sphere is 1.5 times the straight one.
    np.testing.assert_allclose(
        np.angle(low[[0, 3]]), np.array([1.5, -1.5]) * 2 * np.pi * 20 * 0.04 / 343, rtol=1e-3
    )
    assert abs(high[0]) == pytest.approx(2, abs=0.05)
    heights, weights = np.polynomial.legendre.leggauss(16)
    grid = directions(np.arange(0, 360, 12)[:, None], np.degrees(np.arcsin(heights))).reshape(-1, 3)
    heard = sphere.transfer(np.array([4000.0]), grid)[0]
    mean = (heard.conj().T * np.tile(weights, 30)) @ heard / 60
    np.testing.assert_allclose(sphere.diffuse(np.array([4000.0]))[0], mean, atol=1e-6)


def test_a_beam_on_a_sphere_is_flat_there():
    beam = aim(OCTAHEDRON + 1, 30, elevation_deg=20, taps=32, multiplications=64, rigid_sphere=True)
    hz = np.linspace(200, 7000, 300)
    ka = 2 * np.pi * hz[:, None] * 0.04 / 343
    n = np.arange(20)
    j, y = (f(n, ka) for f in (spherical_jn, spherical_yn))
    dj, dy = (f(n, ka, True) for f in (spherical_jn, spherical_yn))
    modes = (2 * n + 1) * 1j**n * (j - dj / (dj - 1j * dy) * (j - 1j * y))  # incident and scattered
    heard = modes @ eval_legendre(n[:, None], OCTAHEDRON @ directions(30, 20) / 0.04)
    assert np.abs(20 * np.log10(np.abs((spectra(beam.weights, hz) * heard).sum(axis=1)))).max() <= 1


def test_limits_that_no_budget_meets_are_reported():
    beam = aim(RING, 30, taps=4, min_wng_db=6, flatness_db=0.05)
    assert beam.status is Status.LIMITS_MISSED
    assert "No design was found that meets the limits; the nearest has" in beam.warnings[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"min_wng_db": 7}, r"at most 6\.02 dB"),
        ({"reject": [(33, 0)]}, "3° from the look direction. Keep them 10°"),
        ({"reject": [(150, 0)], "positions_m": BAR}, "mirror image"),
        ({"reject": [150, 0]}, "pairs of azimuth and elevation"),
        ({"band_hz": (200, 9000)}, "End it below 8000 Hz"),
        ({"band_hz": (7000, 200)}, "lower edge"),
        (
            {"multiplications": 2, "min_wng_db": 4},
            r"too small for the limits: .* \d+ multiplications meet",
        ),
        ({"multiplications": 0}, "at least 1"),
        ({"rate_hz": 96_000}, "from 100 to 48000"),
        ({"positions_m": 1000 * RING}, "Check the positions' unit"),
        ({"positions_m": PANEL, "taps": 200}, "3200 coefficients"),
        ({"positions_m": BAR, "rigid_sphere": True}, "do not lie on one sphere"),
        ({"positions_m": 15 * RING, "rigid_sphere": True}, r"the limit is 0\.341 m"),
        ({"mismatch": "no"}, "True or False"),
        ({"method": "admm", "multiplications": 64}, "takes no budget"),
    ],
)
def test_bad_input_says_what_can_be_had(options, cause):
    with pytest.raises(InputError, match=cause):
        aim(**{"positions_m": RING, "look_deg": 30, **options})
