"""The self-calibrating beamformer of tracking and selection: the model, weighed against the data.

MVDR on a covariance that holds the wanted signal cancels it as soon as a steering vector is
slightly off. MVDR on a model of the interferers cannot, but its nulls are only as good as the
model. Let R have eigenvalues λₖ from N snapshots, with the noise's set to 1, and let the wanted
vector a have misfit ε² and power P. In R's eigenvectors, the weights

    minimise Σₖ dₖ |wₖ − P aₖ/λₖ|² + (w − w₀)ᴴK(w − w₀)  with wᴴa = 1,

where dₖ = λₖ²/(P²ε² + Pλₖ/N) is the precision of the data's MVDR weight, w₀ are the model's
weights, and K holds each of their nulls as firmly as it is known. Through P²ε², nothing that is
much quieter than the wanted source is learnt from the data.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.signals.diagnosis import FEWEST_SENSORS, FEWEST_SNAPSHOTS, Diagnosis, Obstacle
from solvers.signals.fitting import fit_of, powers_of, solve_positive
from solvers.signals.guard import KEPT_GAIN, LEAST_MATCH, bearing_of, kept_source, matches_of
from solvers.signals.prior import Prior, located_prior, look_alone
from solvers.signals.sky import Sky
from solvers.signals.subspace import Subspace, subspace_of

LOUDEST_MISFIT = 0.25  # the least assumed of a wanted source that is the loudest
SOFTNESS = 3  # a null goes no deeper than this many times its misfit
POWER_STEPS = 4


class Beam(NamedTuple):
    """On M sensors."""

    weights: Array  # in any scale
    gains: Array  # the sensors' own; NaN where no source is located
    diagnosis: Diagnosis
    subspace: Subspace

    def downdated(self) -> tuple[Array, Array]:
        """A covariance without the wanted signal and a steering vector, whose MVDR is this beam.

        The vector is h = Rw. All that the beam puts out, but for its own noise, is taken out of R
        along h. The covariance is in the units in which R has trace 1.
        """
        signal = self.subspace.signal
        scale = self.subspace.scale
        weights = self.weights / scale
        # On a factor of R, or rounding would spoil it where the data have next to no noise.
        factor = np.hstack([signal.T * np.sqrt(self.subspace.excess), np.eye(len(scale))])
        outputs = weights.conj() @ factor
        heard = factor @ outputs.conj()
        output = np.vdot(outputs, outputs).real
        factor -= np.outer(heard, outputs / output)
        factor = np.column_stack([factor, heard * (np.linalg.norm(weights) / output)])
        unwanted = factor @ factor.conj().T
        return unwanted / np.outer(scale, scale), heard / scale


def _subspace(covariance: Array, snapshots: float) -> Subspace:
    return subspace_of(covariance * (1 / covariance.trace().real), snapshots)


def calibrated_beam(covariance: Array, look: Array, snapshots: float, sky: Sky | None) -> Beam:
    """From an M × M covariance in any scale, which is worth that many snapshots."""
    subspace = _subspace(covariance, snapshots)
    scale = subspace.scale / np.exp(np.log(subspace.scale).sum() / len(look))
    prior = None
    diagnosis = Diagnosis(_obstacle(subspace, sky))
    if sky is not None and not diagnosis.obstacle:
        prior, diagnosis = located_prior(sky, subspace, scale)
    if prior is None:
        if sky is not None and subspace.sources:  # then an interferer in the main lobe can be told
            is_loudest = bearing_of(subspace.signal[0], sky, scale).is_in_guard()
        else:
            is_loudest = _leads(subspace, look * scale)
        prior = look_alone(subspace, look * scale, is_loudest)
    weights = _weighed(prior, subspace)
    gains = prior.calibration.gains if prior.calibration else np.full(len(look), np.nan, complex)
    if sky is not None and prior.guarded is not None and _passes(weights, prior.guarded):
        response = scale * gains if prior.calibration else scale
        diagnosis = diagnosis._replace(kept_source=kept_source(prior.guarded, sky, response))
    return Beam(weights * subspace.scale, gains, diagnosis, subspace)


def _passes(weights: Array, heard: Array) -> bool:
    """Whether weights of unit gain let a source in, whatever the scale of its vector."""
    power_gain = abs(np.vdot(weights, heard)) ** 2 * len(heard) / np.vdot(heard, heard).real
    return bool(power_gain > KEPT_GAIN)


def _obstacle(subspace: Subspace, sky: Sky | None) -> Obstacle:
    if sky is None:
        return Obstacle.WIDE_ARRAY
    if len(subspace.scale) < FEWEST_SENSORS:
        return Obstacle.FEW_SENSORS
    if subspace.snapshots < FEWEST_SNAPSHOTS:
        return Obstacle.FEW_SNAPSHOTS
    if not subspace.sources:
        return Obstacle.NO_SOURCE
    return Obstacle.MANY_SOURCES if subspace.is_crowded else Obstacle.NONE


def _leads(subspace: Subspace, look: Array) -> bool:
    """Whether the loudest source may be the wanted one, going by the whitened look alone."""
    return bool((matches_of(look[None], subspace.signal[:1]) > LEAST_MATCH).any())


class SignalFree(NamedTuple):
    """The covariance of some snapshots without the wanted signal, in any scale."""

    covariance: Array
    snapshots: int

    def on(self, live: Array) -> "SignalFree":
        return self._replace(covariance=self.covariance[np.ix_(live, live)])

    def whitener(self) -> Array:
        """M × M. It brings the sources of those snapshots down to the noise, which it leaves."""
        subspace = _subspace(*self)
        shrinkage = 1 - 1 / np.sqrt(1 + subspace.excess)
        along_sources = (subspace.signal.T * shrinkage) @ subspace.signal.conj()
        return (np.eye(len(along_sources)) - along_sources) * subspace.scale

    def holds(self, look: Array) -> bool:
        """Whether a strong source among them matches the look vector."""
        subspace = _subspace(*self)
        matches = matches_of(look[None] * subspace.scale, subspace.signal)[0]
        return bool(matches @ (subspace.excess / (1 + subspace.excess)) > 0.5)


def informed_weights(covariance: Array, look: Array, snapshots: float, known: SignalFree) -> Array:
    """Weights, in any scale, that need no model of the interferers.

    Whitening by the signal-free covariance nulls them as they were heard, echoes and all. What
    then stands out is the wanted source or a new interferer, as for a beam that locates none.
    """
    whitener = known.whitener()
    worth = 1 / (1 / snapshots + 1 / known.snapshots)  # both covariances have sampling error
    subspace = _subspace(whitener @ covariance @ whitener.conj().T, worth)
    whitened = whitener @ look * subspace.scale
    prior = look_alone(subspace, whitened, _leads(subspace, whitened))
    return whitener.conj().T @ (_weighed(prior, subspace) * subspace.scale)


def _model(prior: Prior, wanted: Array, basis: Array) -> tuple[Array, Array]:
    """w₀, which is MVDR with soft nulls, and K but for its ridge. Both are in `basis`."""
    size = basis.shape[1]
    identity = np.eye(len(wanted), dtype=complex)
    if prior.nulls is None:
        return wanted / np.vdot(wanted, wanted).real, 0 * identity
    nulls = prior.nulls
    vectors = nulls.inside @ identity[:-1]
    depths = 1 / (1 / nulls.powers + SOFTNESS * size * nulls.misfit)
    weights = solve_positive(identity + (vectors.T * depths) @ vectors.conj(), wanted)
    weights /= np.vdot(wanted, weights)
    noise_gain = np.vdot(weights, weights).real
    variances = nulls.misfit * noise_gain + nulls.ties  # of the true response in each null
    if prior.calibration and prior.calibration.gain_covariance is not None:
        slopes = nulls.nominal * (weights @ basis).conj()
        variances += np.abs(np.vecdot(slopes, slopes @ prior.calibration.gain_covariance))
    return weights, (vectors.T / variances) @ vectors.conj()


def _weighed(prior: Prior, subspace: Subspace) -> Array:
    """The whitened weights of the problem above.

    They lie in the span of the sources' eigenvectors and the wanted vector, so it is solved there.
    """
    fit = fit_of(prior.wanted[None], subspace)
    outside = float(np.linalg.norm(fit.outside)) + 1e-150
    basis = np.concatenate([subspace.signal, fit.outside / outside])
    wanted = np.append(fit.inside, outside)
    eigenvalues = np.append(1 + subspace.excess, 1)
    model, firmness = _model(prior, wanted, basis)
    capon = wanted / eigenvalues
    misfit = prior.misfit
    if prior.is_loudest:  # its power is known, so the steps cannot slide into cancelling it
        misfit = max(misfit, LOUDEST_MISFIT)
        power = eigenvalues[0] / np.vdot(wanted, wanted).real
    else:  # Capon's estimate, which errs on the low side
        power = 1 / np.vdot(wanted, capon).real
    weights = model
    for _ in range(1 if prior.is_loudest else POWER_STEPS):
        # A source that was not located meets a side lobe, of about 1/M in power.
        ridge = basis.shape[1] / np.vdot(weights, weights).real
        precision = eigenvalues**2 / (power**2 * misfit + power / subspace.snapshots * eigenvalues)
        precision[-1] = 0  # the noise's eigenvectors are chance
        # As a step from the model, so that a very firm null costs no digits.
        rhs = np.array([precision * (power * capon - model), wanted]).T
        step, free = solve_positive(firmness + np.diag(precision + ridge), rhs).T
        weights = model + step - free * (np.vdot(wanted, step) / np.vdot(wanted, free))
        before, power = power, eigenvalues @ powers_of(weights)
        if abs(power - before) < 0.05 * before:
            break
    return weights @ basis
