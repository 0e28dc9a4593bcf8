"""Arrays that are not what their methods are told, and plain baselines to judge the methods by.

Signals and noise are white and Gaussian. Steering vectors are measured, or simulated with errors
that change with direction. The truth and the SINR are worked out here, apart from the product.
"""

from typing import NamedTuple

import numpy as np

from solvers.adaptive import track
from solvers.geometry import circle, directions, line, rectangle, steering
from solvers.selection import select

FORGETTING = 0.98
SCORED_AT = (300, 400, 500, 600)
LOAD = 10  # times the noise power


def gaussian(random, *shape):
    return random.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


def at_level(vector, level_db):
    return vector * np.sqrt(len(vector) * 10 ** (level_db / 10)) / np.linalg.norm(vector)


class Truth(NamedTuple):
    """What the methods are told, and what the sensors hear, in noise of power 1."""

    positions_wl: np.ndarray
    look_deg: float
    arrivals: np.ndarray  # one row a source, the wanted one first
    elevation_deg: float = 0.0
    kept: int = 0  # sensors for selection to keep; 0 is half
    snapshots: int = 200  # behind selection's covariance

    @property
    def look(self):
        return steering(self.positions_wl, self.look_deg, self.elevation_deg)

    def draw(self, length, seed, *, with_signal=True):
        random = np.random.default_rng([seed, 7, with_signal])
        heard = self.arrivals[0 if with_signal else 1 :]
        noise = gaussian(random, length, heard.shape[1])
        return gaussian(random, length, len(heard)) @ heard + noise

    def sinr_db(self, weights):
        """The mean over the rows of weights."""
        rows = np.atleast_2d(weights)
        powers = np.abs(rows.conj() @ self.arrivals.T) ** 2
        unwanted = powers[:, 1:].sum(axis=1) + np.linalg.norm(rows, axis=1) ** 2
        return np.mean(10 * np.log10(powers[:, 0] / unwanted))


def _truth(positions_wl, look_deg, vectors, snr_db, inr_db):
    levels_db = [snr_db, *[inr_db] * (len(vectors) - 1)]
    return Truth(positions_wl, look_deg, np.array(list(map(at_level, vectors, levels_db))))


def office(samples, snr_db, inr_db):
    """18 scenes: three lines of 8 microphones, at 3, 4 and 5 kHz, with two talkers' places."""
    data = np.load(samples / "measured/estick_responses.npz")
    for first in (0, 12, 24):
        x_m = data["microphone_x_m"][first : first + 8]
        for frequency_hz in (3000, 4000, 5000):
            tone = np.exp(-2j * np.pi * frequency_hz / 16_000 * np.arange(2416))
            heard = tone @ data["responses"][:, :2416, first : first + 8]
            for order in ([0, 2], [2, 0]):
                source_x_m, source_y_m = data["source_xy_m"][order[0]]
                look_deg = np.degrees(np.arctan2(source_x_m - x_m.mean(), source_y_m))
                positions_wl = line(8, 0.03 * frequency_hz / 343)
                yield _truth(positions_wl, look_deg, heard[order], snr_db, inr_db)


def radar(samples, snr_db, inr_db):
    """2 scenes: one reflector against another, on a radar's 8 virtual antennas."""
    data = np.load(samples / "measured/ti_range_bins.npz")
    bins = zip(data["bins"], data["snapshots"], strict=True)
    heard = {index: np.linalg.svd(chirps, full_matrices=False)[2][0] for index, chirps in bins}
    for other in (89, 90):
        yield _truth(line(8), 2.5, [heard[107], heard[other]], snr_db, inr_db)


def _as_built(random, positions_wl, towards, position_wl=0.0, coupling=0.0, echoes=0.0):
    """The responses to K × 3 unit vectors, with wrong positions, coupling and 12 echoes each."""
    size = len(positions_wl)
    moved_wl = positions_wl + position_wl * random.standard_normal((size, 3)) * [1, 1, 0]
    vectors = np.exp(2j * np.pi * towards @ moved_wl.T)
    for vector in vectors:
        reflected = steering(moved_wl, random.uniform(-180, 180, 12))
        vector += echoes * gaussian(random, 12) @ reflected
    apart_wl = np.linalg.norm(positions_wl[:, None] - positions_wl, axis=-1) + np.eye(size)
    mutual = coupling * np.exp(-2j * np.pi * (apart_wl + random.random())) / apart_wl
    np.fill_diagonal(mutual, 1)
    return vectors @ mutual


def simulated(snr_db, inr_db, seed=0, **faults):
    """8 scenes: a line of 8 with one jammer and a ring of 12 with two, four times each."""
    for index in range(8):
        positions_wl, angles_deg = [(line(8), [0, 35]), (circle(12), [20, -100, 75])][index % 2]
        random = np.random.default_rng([seed, index, 8])
        vectors = _as_built(random, positions_wl, directions(angles_deg), **faults)
        yield _truth(positions_wl, angles_deg[0], vectors, snr_db, inr_db)


def _random_array(random, kind):
    """Positions, and the azimuth and elevation of a direction to look in."""
    pitch_wl = random.uniform(0.35, 0.5)
    azimuth_deg = random.uniform(-180, 180)
    count = random.integers(8, 21)
    if kind == 0:
        return line(count, pitch_wl), azimuth_deg / 3, 0.0
    if kind == 1:
        return circle(count, pitch_wl), azimuth_deg, 0.0
    if kind == 2:
        panel_wl = rectangle(*random.integers(3, 6, 2), pitch_wl)
        return panel_wl, azimuth_deg, random.uniform(40, 90)
    lattice_wl = rectangle(5, 5, pitch_wl)[random.permutation(25)[:count]]
    depth_wl = random.choice([0, 0.5])
    scattered_wl = lattice_wl + random.uniform(-1, 1, (count, 3)) * [0.1, 0.1, depth_wl]
    return scattered_wl, azimuth_deg, random.uniform(0, 60)


def random_scene(seed):
    """A line, ring, panel or scattered array, with one to three interferers of 10 to 40 dB.

    In a third of the scenes, the first lies in the main lobe, 4° or more from the look. Half have
    gain errors; and a fifth each have wrong positions, coupling, diffuse echoes, or one strong
    echo of the wanted source. That source has an SNR of −10 to 25 dB, and is up to 1° off the look.
    """
    random = np.random.default_rng([seed, 9])
    kind = seed % 4
    positions_wl, look_deg, elevation_deg = _random_array(random, kind)
    size = len(positions_wl)
    look = directions(look_deg, elevation_deg)
    elevations_deg = np.degrees(np.arcsin(random.random(2000))) * (kind > 1)
    sky = directions(random.uniform(-180, 180, 2000), elevations_deg)
    likeness = np.abs(np.exp(2j * np.pi * (sky - look) @ positions_wl.T).mean(axis=1))
    off_deg = np.degrees(np.arccos(sky @ look))
    interferers = sky[likeness < 0.5][: random.integers(1, 4)]
    close = sky[(likeness > 0.5) & (off_deg >= 4) & (off_deg < 45)]
    if random.random() < 1 / 3 and len(close):
        interferers[0] = close[0]
    source = directions(look_deg + random.uniform(-1, 1), elevation_deg)
    has_gains, *has = random.random(5) < [0.5, 0.2, 0.2, 0.2, 0.2]
    *faults, echo = has * random.uniform([0.01, 0.03, 0.03, 0.2], [0.05, 0.1, 0.15, 0.7])
    towards = np.vstack([source, interferers, sky[likeness < 0.5][-1]])
    *vectors, reflected = _as_built(random, positions_wl, towards, *faults)
    vectors[0] = vectors[0] + echo * np.exp(2j * np.pi * random.random()) * reflected
    errors = random.standard_normal((2, size)) * has_gains
    gains = 10 ** (0.5 * errors[0] / 20) * np.exp(1j * np.radians(5) * errors[1])
    levels_db = [random.uniform(-10, 25), *random.uniform(10, 40, len(interferers))]
    arrivals = np.array(list(map(at_level, gains * vectors, levels_db)))
    kept = max(int(size * random.uniform(0.3, 0.6)), len(interferers) + 2)
    snapshots = int(random.choice([50, 100, 200, 500]))
    return Truth(positions_wl, look_deg, arrivals, elevation_deg, kept, snapshots)


def tracked(truth, seed, method=None, **options):
    """The design, with its weights at the snapshots that are scored."""
    data = truth.draw(SCORED_AT[-1], seed)
    place = truth.positions_wl, truth.look_deg
    options |= {"method": method, "elevation_deg": truth.elevation_deg}
    design = track(data, *place, FORGETTING, 100, **options)
    return design, design.weights[np.isin(design.history["snapshot"], SCORED_AT)]


def tracking_baselines(truth, seed):
    """The SINRs of delay-and-sum, loaded MVDR, and MVDR loaded by 10 dB."""
    data = truth.draw(SCORED_AT[-1], seed)
    fixed_load = []
    for stop in SCORED_AT:
        ages = FORGETTING ** np.arange(stop)[::-1]
        covariance = (data[:stop].T * ages) @ data[:stop].conj() / ages.sum()
        fixed_load.append(np.linalg.solve(covariance + LOAD * np.eye(data.shape[1]), truth.look))
    weights = truth.look, tracked(truth, seed, "loaded")[1], fixed_load
    return [truth.sinr_db(rows) for rows in weights]


def _selection_problem(truth, seed):
    data = truth.draw(truth.snapshots, seed)
    return data.T @ data.conj() / len(data), truth.look, truth.kept or data.shape[1] // 2


def selected(truth, seed, method=None, **options):
    """The design and its weights. The default method calibrates itself."""
    if method is None:
        options |= {"positions_wl": truth.positions_wl, "snapshots": truth.snapshots}
    design = select(*_selection_problem(truth, seed), method=method, **options)
    return design, design.weights


def selection_baselines(truth, seed):
    """The SINRs of a search loaded by 10 dB, and of 10 random subsets, loaded or summed."""
    covariance, look, count = _selection_problem(truth, seed)
    loaded = covariance + LOAD * np.eye(len(look))
    random = np.random.default_rng([seed, 10])
    adapted, summed = np.zeros((2, 10, len(look)), complex)
    for row in range(10):
        subset = random.permutation(len(look))[:count]
        adapted[row, subset] = np.linalg.solve(loaded[np.ix_(subset, subset)], look[subset])
        summed[row, subset] = look[subset]
    return [truth.sinr_db(rows) for rows in (select(loaded, look, count).weights, adapted, summed)]


class Job(NamedTuple):
    design: object  # `tracked` or `selected`
    baselines: object
    paper: str


JOBS = {
    "Tracking": Job(tracked, tracking_baselines, "carh"),
    "Selection": Job(selected, selection_baselines, "admm"),
}
