"""What the two MVDR problems share: a simulated scene, which measured data can replace."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.metrics import power, power_db
from solvers.beams.peaks.side_lobes import Lobe, unsearched_warnings
from solvers.core.checks import Array, InputError
from solvers.core.design import Design
from solvers.geometry import (
    FLAT_WL,
    angles_deg,
    directions,
    is_thin,
    plane_axes,
    principal_axes,
    steering,
)
from solvers.scenarios.array_scenario import AZIMUTH, ArrayScenario, interferer_elevations_input
from solvers.scenarios.deployment import ArrayDeployment
from solvers.scenarios.inputs import declare, quantity
from solvers.scenarios.mask_inputs import aim_at
from solvers.scenarios.scenario import RECOMMENDED, Changes, EditRule, Problem, Remedy
from solvers.scenarios.studying.studies import Variable
from solvers.signals.diagnosis import NOWHERE, Diagnosis, is_somewhere, off_deg
from solvers.signals.guard import KEPT_GAIN
from solvers.signals.scene import Scene, sensor_errors
from solvers.signals.sky import GUARD_DEG, MOST_GUARD_DEG

SCENE_INPUTS = frozenset(
    {
        "snr_db",
        "inr_db",
        "interferers_deg",
        "interferer_elevations_deg",
        "pointing_error_deg",
        "phase_error_deg",
        "gain_error_db",
        "echo",
        "echo_deg",
        "spread_deg",
    }
)
INTERFERERS_OFF_BORESIGHT_DEG = 50
LAYOUT_INPUTS = ("elements", "rows", "geometry", "positions_m")  # they set the array's size
CANCELLED_DB = 6  # of the wanted signal, from which it is warned of
OUTPUT_SINR = Variable("Output SINR (dB)")


def _layout(old: "SceneScenario", new: "SceneScenario") -> Changes:
    """A panel's aim, or the way back to the horizon."""
    if new.is_panel():
        is_loaded = "uploaded" in (old.geometry, new.geometry) and old.differences(new)
        return new.aimed_at_boresight() if is_loaded or not old.is_panel() else {}
    if not old.is_panel():
        return {}
    return {name: old.inputs()[name].default for name in old.aimed_at_boresight()}


def _interferers(old: "SceneScenario", new: "SceneScenario") -> Changes:
    """When one is removed, the rest keep their elevations."""
    if not old.interferer_elevations_deg or len(new.interferers_deg) >= len(old.interferers_deg):
        return {}
    known = dict(zip(old.interferers_deg, old.interferer_elevations(), strict=True))
    kept = (known.get(azimuth, old.elevation_deg) for azimuth in new.interferers_deg)
    return {"interferer_elevations_deg": tuple(kept)}


class SceneDeployment(ArrayDeployment):
    operating_inputs = (
        ArrayDeployment.operating_inputs | SCENE_INPUTS | {"look_deg", "elevation_deg"}
    )
    error_inputs = ("gain_error_db", "phase_error_deg")

    def basis(self) -> str:
        if self.scenario.simulated:
            return "The figures are those of one simulated scene, and not of measured data."
        return "The figures come from the loaded data, which have no true SINR."


class SceneScenario(ArrayScenario[Problem]):
    """Subclasses declare these inputs, with their own defaults."""

    edit_rules: ClassVar[Mapping[str, EditRule]] = {
        "geometry": _layout,
        "positions_m": _layout,
        "interferers_deg": _interferers,
    }

    look_deg: float
    interferers_deg: tuple[float, ...]
    snr_db: float
    inr_db: float
    pointing_error_deg: float
    interferer_elevations_deg: tuple[float, ...] = interferer_elevations_input()
    phase_error_deg: float = quantity(
        0,
        0,
        90,
        "Sensor phase error",
        "Root mean square of fixed errors that no method is told.",
        unit="°",
        step=0.25,
        soft=(0, 15),
    )
    gain_error_db: float = quantity(
        0,
        0,
        10,
        "Sensor gain error",
        "Root mean square of fixed errors that no method is told.",
        unit="dB",
        step=0.05,
        soft=(0, 2),
    )
    echo: float = quantity(
        0,
        0,
        1,
        "Echo",
        "Amplitude of a second path of the wanted signal, over the first's.",
        step=0.05,
    )
    echo_deg: float = declare(-45, AZIMUTH, "Echo angle", "Azimuth of the second path.")
    spread_deg: float = quantity(
        0,
        0,
        20,
        "Interferer spread",
        "Each interferer fills this much azimuth on either side.",
        unit="°",
        step=0.25,
        soft=(0, 5),
    )
    guard_deg: float = quantity(
        GUARD_DEG,
        0,
        MOST_GUARD_DEG,
        "Guard",
        "Self-calibration takes the nearest source within this angle of the look for the wanted "
        "one. It nulls any other.",
        unit="°",
        step=0.5,
        soft=(0, 12),
    )

    @property
    def simulated(self) -> bool:
        """False once measured data are loaded."""
        raise NotImplementedError

    def ignored(self) -> set[str]:
        unused = super().ignored()
        is_cut_turned = not (self.on_line() or self.pattern_view.startswith("map_"))
        if abs(self.elevation_deg) == 90 and not is_cut_turned:
            unused.add("look_deg")
        if not self.simulated:
            return unused | SCENE_INPUTS
        if not self.echo:
            unused.add("echo_deg")
        if not self.interferers_deg:
            unused |= {"spread_deg", "interferer_elevations_deg"}
        return unused

    @property
    def may_have_errors(self) -> bool:
        """Whether the sensors' gains are worth estimating."""
        return bool(not self.simulated or self.phase_error_deg or self.gain_error_db)

    def towards(self) -> Array:
        """The look direction, as a unit vector."""
        return directions(self.look_deg, self.elevation_deg)

    def source_angles_deg(self) -> tuple[float, float]:
        """The wanted source's azimuth and elevation: the pointing error off the look direction.

        It moves along a great circle, towards a larger azimuth; from the zenith, towards +x. An
        array that has no width that way, such as a mast, gets the error in elevation.
        """
        if not self.pointing_error_deg:
            return self.look_deg, self.elevation_deg
        azimuth_deg = self.look_deg if abs(self.elevation_deg) < 90 else 0
        sideways = directions(azimuth_deg + 90)
        upwards = directions(azimuth_deg, self.elevation_deg + 90)
        width_wl, height_wl = np.ptp(self.layout_wl() @ np.c_[sideways, upwards], axis=0)
        is_mast = width_wl <= 0.02 * height_wl and height_wl > FLAT_WL
        if not (is_mast or self.elevation_deg):
            return self.look_deg + self.pointing_error_deg, 0.0
        error = np.radians(self.pointing_error_deg)
        tangent = upwards if is_mast else sideways
        return angles_deg(np.cos(error) * self.towards() + np.sin(error) * tangent)

    def is_panel(self) -> bool:
        """A lattice, or a loaded array that is flat and no line. A built-in ring looks sideways."""
        if self.geometry != "uploaded" or self.positions_m is None:
            return self.is_lattice
        length, width, _ = principal_axes(self.layout_wl())[1]
        return bool(width > 0.02 * length) and is_thin(self.layout_wl())

    def aimed_at_boresight(self) -> Changes:
        """The inputs of a beam at a panel's boresight, with the interferers in a ring around it."""
        facing = self.boresight()
        count = len(self.interferers_deg)
        around_deg = 70 + 137.5 * np.arange(count)  # the golden angle spreads any number evenly
        ring = directions(around_deg, 90 - INTERFERERS_OFF_BORESIGHT_DEG) @ plane_axes(facing)
        places_deg = np.rint([angles_deg(towards) for towards in ring]).reshape(count, 2) + 0.0
        return {
            **aim_at(facing),
            "interferers_deg": tuple(places_deg[:, 0].tolist()),
            "interferer_elevations_deg": tuple(places_deg[:, 1].tolist()),
            "pattern_view": "map_recommended",
        }

    def shown(self, name: str) -> Any:
        is_elevations = name == "interferer_elevations_deg"
        return self.interferer_elevations() if is_elevations else super().shown(name)

    def interferer_elevations(self) -> tuple[float, ...]:
        """One for each interferer. Those that were never set lie at the look's elevation."""
        count = len(self.interferers_deg)
        return (self.interferer_elevations_deg + (self.elevation_deg,) * count)[:count]

    def added_interferer(self) -> Changes:
        """The inputs with one more interferer, outside the main lobe if the array has room."""
        limit_deg = 90 if self.on_line() else 180
        scattered_deg = np.round(limit_deg * (np.arange(5, 22) * 7 % 17 / 8.5 - 1), 2)
        azimuths_deg = scattered_deg[~np.isin(scattered_deg, self.interferers_deg)]
        highest_deg = 90 - INTERFERERS_OFF_BORESIGHT_DEG  # at the zenith, all azimuths are one
        elevation_deg = float(np.clip(self.elevation_deg, -highest_deg, highest_deg))
        positions_wl = self.layout_wl()
        look = steering(positions_wl, self.look_deg, self.elevation_deg)
        gains = np.abs(steering(positions_wl, azimuths_deg, elevation_deg) @ look.conj())
        azimuth_deg = azimuths_deg[np.maximum(gains, len(look) / 2).argmin()]
        changes = self.edited("interferers_deg", [*self.interferers_deg, float(azimuth_deg)])
        if elevation_deg != self.elevation_deg:
            changes["interferer_elevations_deg"] = (*self.interferer_elevations(), elevation_deg)
        return changes

    def scene(self, positions_wl: Array) -> Scene:
        errors = sensor_errors(
            len(positions_wl), self.phase_error_deg, self.gain_error_db, self.seed
        )
        source_deg, source_elevation_deg = self.source_angles_deg()
        return Scene(
            positions_wl,
            source_deg,
            self.snr_db,
            self.interferers_deg,
            self.inr_db,
            self.elevation_deg,
            self.interferer_elevations(),
            element=self.element_model(),
            gains=errors,
            echo=self.echo,
            echo_deg=self.echo_deg,
            spread_deg=self.spread_deg,
            source_elevation_deg=source_elevation_deg,
        )

    def informed(
        self, diagnosis: Diagnosis, scene: Scene, weights: Array, interferers_deg: ArrayLike
    ) -> Diagnosis:
        """As a simulation knows it, for those weights and interferers at those azimuths."""
        azimuths_deg = np.append(scene.source_deg, interferers_deg)
        elevations_deg = np.append(self.source_angles_deg()[1], scene.elevations_deg)
        heard = scene.response(azimuths_deg, elevations_deg)
        null = diagnosis.nearest_null
        if is_somewhere(null) and np.abs(heard.conj() @ scene.response(*angles_deg(null))).argmax():
            null = NOWHERE  # it is an interferer
        rays = scene.interferer_arrivals(azimuths_deg[1:])
        passed = np.abs(rays @ weights.conj()) ** 2
        passed = passed.reshape(-1, scene.rays).sum(axis=1)
        as_wanted = abs(np.vdot(weights, heard[0])) ** 2 * power(self.inr_db)
        is_kept = passed > max(KEPT_GAIN * as_wanted, np.vdot(weights, weights).real)
        is_kept &= np.abs(heard[1:] @ heard[0].conj()) > np.vdot(heard[0], heard[0]).real / 2
        kept = NOWHERE
        if is_kept.any():
            loudest = 1 + (passed * is_kept).argmax()
            kept = directions(azimuths_deg[loudest], elevations_deg[loudest])
        return diagnosis._replace(nearest_null=null, kept_source=kept, mirrored=False)

    def cancelling_warnings(self, scene: Scene, weights: Array) -> list[str]:
        """Of the recommended weights. Only a simulation knows how the wanted signal arrives."""
        aimed = abs(np.vdot(weights, scene.response(self.look_deg, self.elevation_deg))) ** 2
        passed = abs(np.vdot(weights, scene.arrivals[0])) ** 2 / power(self.snr_db)
        if not passed * power(CANCELLED_DB) < aimed:
            return []
        return [
            f"{self.method_names()[RECOMMENDED]} passes the wanted signal "
            f"{power_db(aimed) - power_db(passed):.0f} dB under a plane wave from the look "
            "direction: an echo or a pointing error has moved it towards a null."
        ]

    def guard_remedies(self, diagnosis: Diagnosis, by_loading: Changes) -> list[Remedy]:
        """For a source near the look direction that may be on the wrong side of the guard."""
        found = []
        if is_somewhere(diagnosis.kept_source):
            # Well short of the source, which may be located a little nearer than it is.
            guard_deg = int(off_deg(diagnosis.kept_source, self.towards()) / 3)
            if guard_deg < self.guard_deg:
                found.append(Remedy(f"Null it: a guard of {guard_deg}°", {"guard_deg": guard_deg}))
            elif self.differences(self.copy(**by_loading)):
                found.append(Remedy("Null it by loading", by_loading))
        if not is_somewhere(diagnosis.nearest_null):
            return found
        if not self.simulated:
            azimuth_deg, elevation_deg = np.round(angles_deg(diagnosis.nearest_null), 1).tolist()
            aim = {"look_deg": azimuth_deg, "elevation_deg": elevation_deg}
            return [*found, Remedy("Aim at that source", aim)]
        # Sensor errors or an echo can move a source that lies in the guard out of it.
        seen_deg = off_deg(diagnosis.nearest_null, self.towards())
        error_deg = abs(self.pointing_error_deg)
        needed_deg = error_deg if error_deg > self.guard_deg else max(seen_deg, self.guard_deg)
        guard_deg = int(min(math.ceil(needed_deg + 1), MOST_GUARD_DEG))
        return [*found, Remedy(f"Widen the guard to {guard_deg}°", {"guard_deg": guard_deg})]

    def assess(self, problem: Problem, design: Design) -> Design:
        """The search of the sky takes longer than a small solve, so studies do without it."""
        brief = self.assess_briefly(problem, design)
        lobe = self.lobe(problem, brief)
        metrics = {**brief.metrics, **lobe.metrics}
        return replace(brief, metrics=metrics, warnings=brief.warnings + unsearched_warnings(lobe))

    def assess_briefly(self, problem: Problem, design: Design) -> Design:
        raise NotImplementedError

    def lobe(self, problem: Problem, design: Design) -> Lobe:
        """The highest lobe of an assessed design."""
        raise NotImplementedError


def no_oracle_error() -> InputError:
    return InputError("An oracle needs the true scene, which measured data do not give.")
