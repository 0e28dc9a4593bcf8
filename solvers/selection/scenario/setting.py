"""What the selection page solves on: a simulated scene or measured data, and its covariance."""

from dataclasses import dataclass

import numpy as np

from solvers.beams.metrics import amplitude, power, power_db
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array
from solvers.elements import Element, array_response
from solvers.geometry import span
from solvers.selection.problem import Candidates, live_sensors, noise_and_rank
from solvers.selection.signal_free import Treated
from solvers.signals.fitting import row_powers
from solvers.signals.scene import Scene, sample_covariance
from solvers.signals.sources import rebuild_interference, scan_for

MAP_WORK = 2e8  # multiplications: a fraction of a second
COVARIANCES = {
    "sampled": "Sampled or measured",
    "true": "True (an oracle)",
    "loaded": "Diagonally loaded",
    "rebuilt": "Rebuilt from directions",
    "calibrated": "Rebuilt, self-calibrating",
}


@dataclass(frozen=True, eq=False)
class Setting:
    positions_wl: Array
    look: Array
    observed: Array  # the covariance before loading or rebuilding
    shared: Treated  # what the methods work from
    candidates: Candidates
    own: Treated  # the recommended method takes the signal out of a sampled covariance itself
    own_candidates: Candidates
    scene: Scene | None  # None for measured data
    draw: tuple[Array, Array] | None  # the scene's snapshots, when they were sampled

    def weights_against_snr(self, active: Array, snrs_db: Array) -> Array:
        """MVDR solved again on one subset at each SNR, from the same draw and loading."""
        assert self.scene is not None
        gain = amplitude(snrs_db - self.scene.snr_db)[:, None, None]
        if self.draw is None:
            source = self.scene.arrivals[0, active]
            own = np.outer(source, source.conj())
            mixed = np.zeros((1, 1))
        else:
            wanted, rest = (part[:, active] for part in self.draw)
            own = sample_covariance(wanted)
            mixed = wanted.T @ rest.conj() / len(rest)
        blocks = self._used_on(active) + (gain**2 - 1) * own + (gain - 1) * (mixed + mixed.conj().T)
        weights = np.zeros((len(snrs_db), len(self.look)), complex)
        weights[:, active] = np.linalg.solve(blocks, self.look[active])
        return weights

    def steered_powers(self, active: Array, looks: Array) -> Array:
        """The power out of MVDR on one subset of the observed covariance, for each steering vector.

        The vectors are rows. The power is NaN where the subset hears nothing.
        """
        towards = looks[:, active]
        observed = self.observed[np.ix_(active, active)]
        ridge = 1e-10 * observed.trace().real * np.eye(len(active))
        inverse_powers = (
            (towards.conj() * np.linalg.solve(observed + ridge, towards.T).T).sum(axis=1).real
        )
        return 1 / np.where(inverse_powers > 0, inverse_powers, np.nan)

    def sky_power_db(self, view: Viewpoint, element: Element | None) -> Array:
        """Delay-and-sum's power over a square of (u, v), under its highest. Rows are v.

        It is NaN beyond the horizon, and where no sensor hears.
        """
        live = live_sensors(self.observed)
        affordable = np.sqrt(MAP_WORK) / len(self.look)
        points = int(np.clip(min(8 * span(self.positions_wl), affordable), 61, 161))
        u, v = np.meshgrid(*[np.linspace(-1, 1, points)] * 2)
        is_visible = np.hypot(u, v) <= 1
        looks = array_response(
            self.positions_wl, view.from_map(u[is_visible], v[is_visible]), element
        )
        looks *= live
        sizes = row_powers(looks)
        powers = np.full(u.shape, np.nan)
        heard = np.einsum("km,km->k", looks.conj() @ self.observed, looks).real
        powers[is_visible] = heard / np.where(sizes > 0, sizes, np.nan)
        return power_db(powers / np.nanmax(powers))

    def _used_on(self, active: Array) -> Array:
        block = self.shared.covariance[np.ix_(active, active)]
        return block + self.candidates.loading * np.eye(len(active))


def loaded(covariance: Array, loading_db: float) -> Array:
    """Add white noise, `loading_db` above the estimated noise power, to the live sensors."""
    noise, _ = noise_and_rank(np.linalg.eigvalsh(covariance))
    return covariance + np.diag(power(loading_db) * noise * live_sensors(covariance))


def rebuilt(
    covariance: Array, positions_wl: Array, look_deg: float, elevation_deg: float, snapshots: int
) -> Array:
    live = live_sensors(covariance)
    block = np.ix_(live, live)
    result = np.zeros_like(covariance)
    scan = scan_for(positions_wl[live], look_deg, elevation_deg)
    result[block] = rebuild_interference(covariance[block], scan, snapshots)
    return result
