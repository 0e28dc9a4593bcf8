"""The broadband page's controls and gestures."""

from typing import ClassVar

import numpy as np

from dashboard.pages.broadband.sliders import DERIVED, aim_range_deg, toggled_stop_band
from dashboard.widgets.beam_sliders import BEAM_GROUP, BEAM_SLIDERS
from dashboard.widgets.controls import METHOD, SCENE, Changes, Controls, Range
from solvers.broadband.fir.specification import MOST_COEFFICIENTS, MOST_TAPS
from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.scenarios.solving import Outcome

NEAR_PEAK_DEG = 8  # a click on the scan so near a talker aims at the talker


class BroadbandControls(Controls[BroadbandScenario]):
    """What the tasks share."""

    groups: ClassVar = {
        "Limits": [
            *("from_hz", "to_hz", "flatness_db", "mismatch", "delay_percent", "reject"),
            *("max_ripple", "min_wng_db"),
        ],
        "Array": [
            *("microphones", "taps", "geometry", "rows", "pitch_m", "diameter_m", "body"),
            *("rate_hz", "sound_speed_m_s"),
        ],
        "Scene": [
            *("elevation_deg", "field", "distance_m", "interferer_place", "recording_rate_hz"),
            *("room_width_m", "room_depth_m", "room_height_m", "reflection", "echo_order"),
        ],
        "Mask": ["width_m", "width_deg", "pass_bands", "stop_bands"],
        **BEAM_GROUP,
        "View": ["map_of", "cut_hz", "overlay", "replay_percent"],
        "Advanced": ["proximity", "ridge", "exponent", "iterations", "split", "seed", "tap_bits"],
    }
    derived = DERIVED | BEAM_SLIDERS
    paper_methods = ("admm", "fbsm", "drsm")

    def _is_far(self) -> bool:
        return True

    def _coefficients(self) -> int:
        return min(self.scenario.array_size() * self.scenario.taps, MOST_COEFFICIENTS)

    def label(self, name: str) -> str:
        if name == "microphones" and self.scenario.geometry == "rectangle":
            return "Columns"
        if name == "interferer_place":
            return "Interferer's azimuth (°)" if self._is_far() else "Interferer's place (m)"
        return super().label(name)

    def slider_ranges(self) -> dict[str, Range]:
        scenario = self.scenario
        return {
            "zeros": (0, self._coefficients() * 6 // 7),
            "kept_microphones": (1, min(scenario.array_size(), 64)),
            "interferer_place": (-180, 180) if self._is_far() else scenario.place_ends(),
            "aim_deg": aim_range_deg(scenario),
            "cut_hz": (0, scenario.rate_hz / 2),
        }


class BandControls(BroadbandControls):
    sections: ClassVar = {
        "The filters": ["microphones", "taps", "zeros"],
        SCENE: ["aim_m", "aim_deg", "snr_db", "inr_db"],
        METHOD: ["method", "mode", "sparsity", "penalty", "kept_microphones"],
    }

    def _is_far(self) -> bool:
        return self.scenario.far_field

    def double_clicked(self, x: float, y: float) -> Changes:
        return {"stop_bands": toggled_stop_band(self.scenario, x, y)}


class SpeechControls(BroadbandControls):
    sections: ClassVar = {
        "The filters": ["multiplications", "wng_floor_db"],
        SCENE: ["look_deg", "elevation_deg", "snr_db", "inr_db"],
        METHOD: ["method", "sparsity", "penalty"],
    }

    def slider_ranges(self) -> dict[str, Range]:
        scenario = self.scenario
        microphones = scenario.array_size()
        return super().slider_ranges() | {
            "multiplications": (1, max(min(self._coefficients(), 512), 2)),
            "wng_floor_db": (-15, min(np.floor(20 * np.log10(microphones)) / 2, 25)),
            "taps": (4, max(min(MOST_TAPS, MOST_COEFFICIENTS // microphones), 8)),
            "to_hz": (min(1000, scenario.rate_hz / 4), min(scenario.rate_hz / 2, 24_000)),
        }

    def hints(self, outcome: Outcome) -> dict[str, str]:
        goal = outcome.problem.goal
        latency = f"{goal.delay} samples, {1000 * goal.delay / goal.rate_hz:.2f} ms"
        return {"delay_percent": latency, "beam_count": " ".join(self.remarks(outcome))}

    def remarks(self, outcome: Outcome) -> list[str]:
        if not (outcome.beams and (cost := outcome.beams.figures)):
            return []
        return [
            f"The C header has a latency of {cost['latency_ms']:.2f} ms, {cost['table_bytes']:,} "
            f"bytes of tables and {cost['state_bytes']:,} of history. A sample takes up to "
            f"{cost['multiplications']} multiplications, or {cost['all_multiplications']:,} for "
            "all beams at once."
        ]

    def clicked(self, plot_name: str, x: float, y: float) -> Changes:
        scenario = self.scenario
        if plot_name == "beampattern":
            return {"look_deg": round(np.degrees(np.arctan2(x, y)))}
        if plot_name == "budget":
            return {"multiplications": int(np.clip(round(x), 1, MOST_COEFFICIENTS))}
        if plot_name != "scan" or scenario.recording is None:
            return {}
        found = scenario.scan(scenario.problem())
        near = [
            peak for peak in found.azimuths_deg[found.talkers] if abs(peak - x) <= NEAR_PEAK_DEG
        ]
        return {"look_deg": float(near[0] if near else np.clip(round(x), -180, 180))}
