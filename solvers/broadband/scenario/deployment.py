"""A set of filters in service, for a sweep that holds their taps."""

from typing import Any

from solvers.broadband.scenario.inputs.bands import ROOM_INPUTS
from solvers.scenarios.deployment import Deployment

_LIMITED_BY = {"wng_floor_db": "wng_db", "flatness_db": "look_error_db"}


class BroadbandDeployment(Deployment):
    operating_inputs = frozenset(ROOM_INPUTS).union(
        ("look_deg", "elevation_deg", "distance_m", "interferer_place", "snr_db", "inr_db"),
        ("pitch_m", "diameter_m", "sound_speed_m_s"),
        ("from_hz", "to_hz", "reject", "pass_bands", "stop_bands"),
    )
    plot_inputs = frozenset({"cut_hz", "recording_rate_hz"})
    rounding_inputs = ("tap_bits",)

    def requirements(self, problem: Any) -> dict[str, float]:
        unused = self.scenario.ignored()
        limits = {key: name for name, key in _LIMITED_BY.items() if name not in unused}
        return {key: getattr(self.scenario, name) for key, name in limits.items()}
