"""A narrowband array's table of beams: the attenuators stay, and each beam has its own phases."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from solvers.beams.metrics import amplitude, power_db
from solvers.beams.patterns import pattern_towards
from solvers.beams.peaks.sampled import sampled_mask
from solvers.beams.regions.zones import FLANK
from solvers.beams.steering.phase_search import searched_phases
from solvers.beams.steering.steered_mask import DrawnMask, SteeredMask
from solvers.beams.yields import at_yield, draws_for, yield_figures
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status
from solvers.elements import array_response, check_covered
from solvers.geometry import directions
from solvers.scenarios.beam_sets import BeamMaker, BeamSet, Direction, beams_input
from solvers.scenarios.built_inputs import BuiltScenario
from solvers.scenarios.metrics import SCAN_LOSS
from solvers.scenarios.scenario import Problem

MOST_LOSS_DB = 20  # of a beam's gain, against the design's own
GRATING_LOBE_DB = -1.0
ROUNDING_DB = 1e-9
FAILING_DRAWS = 100
CUT_PER_BEAMWIDTH = 16
AREA_PER_BEAMWIDTH = 6
WorstCase = Callable[[SteeredMask, Array], dict[str, float]]


class TableScenario(BuiltScenario[Problem]):
    beams: tuple[Direction, ...] = beams_input()

    @property
    def covers_sky(self) -> bool:
        """Whether the mask has rings or cones, and not only sectors of one cut."""
        raise NotImplementedError


class TableBeams(BeamMaker):
    """Steers `weights`, which are on the hardware's steps, and judges each beam as the page does.

    That is by `worst_case` if one is given, or else without errors. With a `yield_key` it is at the
    wanted yield, and that metric is the excess over the mask there.
    """

    def __init__(
        self,
        scenario: BuiltScenario,
        weights: Array,
        mask: DrawnMask,
        *,
        worst_case: WorstCase | None = None,
        yield_key: str = "",
        has_limits: bool = True,
    ) -> None:
        self._scenario = scenario
        self._weights = weights
        self._mask = mask
        self._worst_case = worst_case
        self._hardware = scenario.hardware()
        self._min_yield = scenario.min_yield
        self._yield_key = yield_key
        self._gains: Array | None = None
        self._built_db: Array | float = -np.inf  # each built array's worst excess so far
        self.has_limits = has_limits
        self.metrics = scenario.metrics
        judged_by = (self._hardware, self._min_yield, scenario.seed)
        self.key = scenario.solve_key(scenario.recommended), weights.tobytes(), judged_by

    def _response(self, towards: Array) -> Array:
        return array_response(self._mask.positions_wl, towards, self._mask.element)

    def _steered(self, look: Array) -> Array:
        """An element's own phase towards the beam is taken out too."""
        turns = np.angle(self._response(look)) - np.angle(self._response(self._mask.look))
        return self._weights * np.exp(1j * turns)

    def _loss_db(self, weights: Array, look: Array) -> float:
        own = self.powers(self._weights, self._mask.look[None]) + 1e-30
        return float(-power_db(self.powers(weights, look[None]) / own).item())

    def designed(self, direction: Direction) -> Generator[None, None, Design]:
        look = directions(*direction)
        check_covered(self._mask.element, look[None], "that direction")
        weights = self._steered(look)
        if self._loss_db(weights, look) > MOST_LOSS_DB:
            raise InputError(f"The elements hear over {MOST_LOSS_DB} dB less from there.")
        mask = self._mask.steered(*direction)
        if bits := self._hardware.phase_bits:
            weights = yield from searched_phases(mask, weights, bits)
        metrics = mask.figures(weights)
        is_allowed = self.has_limits and metrics["excess_db"] <= 0
        if metrics["side_lobe_db"] > GRATING_LOBE_DB and not is_allowed:
            raise InputError(
                "A side lobe would be as high as the beam. A smaller pitch lets a beam go "
                "further from boresight."
            )
        metrics["error_free_db"] = metrics["side_lobe_db"]
        metrics["elements"] = int(np.count_nonzero(weights))
        metrics[SCAN_LOSS.key] = self._loss_db(weights, look)
        yield None
        if self._worst_case is not None:
            metrics |= self._worst_case(mask, weights)
        elif self._yield_key:
            excesses_db = self._built_excesses_db(mask, weights)
            self._built_db = np.maximum(self._built_db, excesses_db)
            metrics |= self._at_yield(excesses_db)
        is_met = metrics[self._yield_key or "excess_db"] <= ROUNDING_DB
        status = Status.MASK_MET if is_met else Status.MASK_NOT_MET
        return Design(weights, np.flatnonzero(weights), status, metrics=metrics)

    def _built_excesses_db(self, mask: SteeredMask, weights: Array) -> Array:
        """A built array keeps its errors in every beam, so all beams get the same draws."""
        if self._gains is None:
            draws = draws_for(self._min_yield, FAILING_DRAWS)
            self._gains = self._hardware.gains(len(weights), draws, self._scenario.seed)
        is_area = any(zone.is_area for zone in mask.sides.zones)
        sampled = sampled_mask(mask.sides, AREA_PER_BEAMWIDTH if is_area else CUT_PER_BEAMWIDTH)
        peaks = sampled.built_peaks(weights.conj(), self._gains)
        return mask.main_lobe.excesses_db(peaks, self._gains * weights.conj())

    def _at_yield(self, excesses_db: Array) -> dict[str, float]:
        found = at_yield(excesses_db, self._min_yield)
        levels_db = [region.upper_db for region in self._mask.regions if region.lower_db is None]
        lobes_db = [level_db for level_db in levels_db if amplitude(level_db) < FLANK]
        return yield_figures(found, max(lobes_db or levels_db)) | {self._yield_key: found.excess_db}

    def _covers(self) -> str:
        errors = "without errors"
        if self._worst_case is not None:
            errors = "for any gain and phase errors within the bounds"
        elif self._yield_key:
            errors = "with the yield's figures from simulated built arrays"
        return (
            "The listed beams only, after rounding and at the centre frequency, in the mask's "
            f"regions as they travel with each beam, {errors}."
        )

    def completed(self, beams: BeamSet) -> Generator[None, None, BeamSet]:
        """The set's yield is the share of arrays in which every beam meets the mask."""
        yield None
        figures = self._at_yield(np.asarray(self._built_db)) if self._yield_key else {}
        remarks = []
        misses_together = figures.get(self._yield_key, 0) > 0
        if misses_together and not beams.missing:
            remarks.append(
                f"Each beam alone has the wanted yield, but only {figures['yield']:.0%} of built "
                "arrays meet the mask in all of them."
            )
        can_scan = "scan_deg" not in self._scenario.ignored()
        if (beams.missing or misses_together) and can_scan and not self._scenario.scan_deg:
            remarks.append("The amplitudes suit one beam. A scan range makes them suit the others.")
        if self._scenario.scan_and_band().bandwidth:
            remarks.append("The set of beams is searched and judged at the centre frequency only.")
        return replace(
            beams,
            figures=figures,
            remarks=tuple(remarks),
            covers=self._covers(),
            misses_together=misses_together,
        )

    def powers(self, weights: Array, towards: Array) -> Array:
        mask = self._mask
        return pattern_towards(weights, mask.positions_wl, towards, mask.element)[:, None] ** 2
