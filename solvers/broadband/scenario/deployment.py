"""A set of filters in service, for a sweep and a report."""

from typing import Any

from solvers.broadband.scenario.inputs.bands import ROOM_INPUTS
from solvers.scenarios.deployment import Deployment, Requirement


class BroadbandDeployment(Deployment):
    operating_inputs = frozenset(ROOM_INPUTS).union(
        ("look_deg", "elevation_deg", "distance_m", "interferer_place", "snr_db", "inr_db"),
        ("pitch_m", "diameter_m", "sound_speed_m_s"),
        ("from_hz", "to_hz", "reject", "pass_bands", "stop_bands"),
    )
    plot_inputs = frozenset({"cut_hz", "recording_rate_hz"})
    rounding_inputs = ("tap_bits",)
    error_inputs = ("mismatch", "rate_hz", "taps")

    def requirements(self, problem: Any) -> list[Requirement]:
        return self.scenario.chosen_task.requirements()
