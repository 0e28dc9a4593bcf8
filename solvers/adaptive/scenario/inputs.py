"""The adaptive page's inputs: which of them count, and what follows an edit."""

import math
from collections.abc import Mapping
from typing import ClassVar

from solvers.adaptive.methods import METHODS
from solvers.adaptive.paper.homotopy import HOMOTOPIES
from solvers.adaptive.scenario.metrics import METRICS
from solvers.adaptive.scenario.oracles import ORACLES
from solvers.adaptive.scenario.presets import PRESETS
from solvers.adaptive.scenario.setting import HOP, Setting
from solvers.adaptive.scenario.simulation import EXTRA_FAULT
from solvers.core.checks import Array, InputError
from solvers.scenarios import array_scenario as shared
from solvers.scenarios.inputs import (
    Data,
    Integer,
    Number,
    Numbers,
    Rows,
    choice,
    declare,
    integer,
    quantity,
    switch,
)
from solvers.scenarios.scenario import Changes, EditRule, Method
from solvers.scenarios.scene_scenario import LAYOUT_INPUTS, SceneScenario
from solvers.signals.diagnosis import FEWEST_SNAPSHOTS

MOST_SENSORS = 256
MOST_SNAPSHOTS = shared.MOST_SAMPLES  # no upload has more
MOST_ROWS = 1000  # of weights; a longer run is solved less often
USUAL_ROWS = 100  # which even the largest array gets
MOST_ENTRIES = MOST_ROWS * 80**2  # of all rows' covariances, so a larger array has fewer rows
_UNMARKED = {"signal_free_from": 1, "signal_free_to": 0}  # a stretch belongs to one file
_SIMULATION_INPUTS = {
    "closing_deg",
    "faulty",
    "extra_fault",
    "fault_events",
    "fault_kind",
    "length",
    "seed",
}


def _layout(old: "AdaptiveInputs", new: "AdaptiveInputs") -> Changes:
    """The same share of the sensors stays faulty; but a user's own array starts out whole."""
    if new.geometry == "uploaded" and old.geometry != "uploaded":
        return {"faulty": 0, "extra_fault": False}
    share = min(old.faulty / old.array_size(), 0.99)
    return {"faulty": min(int(share * new.array_size()), MOST_SENSORS)}


def _recording(old: "AdaptiveInputs", new: "AdaptiveInputs") -> Changes:
    if new.recording is None:
        return {}
    return {"measured_snapshots": None, **_UNMARKED, **new.changes_for_sound()}


def _snapshots(old: "AdaptiveInputs", new: "AdaptiveInputs") -> Changes:
    return {} if new.measured_snapshots is None else {"recording": None, **_UNMARKED}


class AdaptiveInputs(SceneScenario[Setting]):
    page = "adaptive"
    methods: ClassVar[Mapping[str, Method]] = {**METHODS, **ORACLES}
    recommended = "calibrated"
    presets = PRESETS
    metrics = METRICS
    most_elements = MOST_SENSORS
    view_inputs: ClassVar[tuple[str, ...]] = (*SceneScenario.view_inputs, "snapshot")
    edit_rules: ClassVar[Mapping[str, EditRule]] = {
        **dict.fromkeys(LAYOUT_INPUTS, _layout),
        "recording": _recording,
        "measured_snapshots": _snapshots,
    }

    method: str = shared.method_input(methods, recommended)
    stop_ratio: float = quantity(
        1.14,
        0,
        1000,
        "Stop level λ",
        "The paper's τ/ζ. The homotopy stops adding sensors at this level; it must be above 1.",
        log=True,
        soft=(1.01, 50),
    )
    stride: float = quantity(
        1,
        0.05,
        1,
        "Stride δ̃",
        "How far each iteration moves the weights towards their targets.",
        step=0.01,
        soft=(0.4, 1),
    )
    candidates: tuple[float, ...] = declare(
        (0.4, 0.8, 1),
        Numbers(Number(0.05, 1, step=0.01), 8, "Candidate δ̃"),
        "Candidates",
        "MC-C-ARH runs C-ARH with each stride, and keeps the result that passes least noise.",
    )
    ch_limit: float = quantity(
        1.8,
        1e-3,
        1e4,
        "Residue limit λ",
        "CH stops when its residue falls under this.",
        log=True,
        soft=(0.5, 30),
    )
    ch_residue: str = choice(
        {"largest": "Largest correlation", "norm": "2-norm of correlations"},
        "CH residue",
        "The paper does not define it. Its ranking of the methods holds with the 2-norm.",
    )
    sparsity: float = quantity(
        0.1, 1e-4, 0.99, "Sparsity λ", "Weight of ℓ1-RLS's ℓ1 term.", log=True, soft=(0.02, 0.4)
    )
    detection: str = choice(
        {"frozen": "Energy, frozen at 100", "continuous": "Continuous"},
        "Fault detection",
        "The chosen method's detector. The recommended method's is always continuous.",
    )
    forgetting: float = quantity(
        0.98,
        0.5,
        1,
        "Forgetting factor ν",
        "The covariance remembers about 1/(1 − ν) snapshots.",
        step=0.001,
        soft=(0.9, 0.999),
    )
    every: int = integer(
        10,
        1,
        1000,
        "Solve every",
        "Snapshots between solves. Skipping changes no result.",
        log=True,
        soft=(1, 100),
    )
    snapshot: int = integer(
        500, 1, MOST_SNAPSHOTS, "Snapshot", "The moment that the plots, figures and exports show."
    )
    length: int = integer(
        1000, 10, 5000, "Snapshots in the run", "How long the simulation is.", soft=(200, 2000)
    )
    elements: int = integer(
        64, 2, MOST_SENSORS, "Array size M", "Sensors; for a rectangle, in each row.", soft=(8, 96)
    )
    faulty: int = integer(
        48, 0, MOST_SENSORS, "Faulty sensors", "Faulty from the start; the seed picks which."
    )
    extra_fault: bool = switch(
        True, "One more fails, 301 to 700", "The paper's test of a fault that comes and goes."
    )
    fault_events: tuple[tuple[int, int, int], ...] = declare(
        (),
        Rows(
            {
                "Sensor": Integer(0, MOST_SENSORS - 1),
                "Snapshot": Integer(1, 5000),
                "Works": Integer(0, 1),
            },
            (0, 500, 0),
            128,
        ),
        "Fault events",
        "From that snapshot on, the sensor fails (0) or works (1). Or click the map.",
    )
    fault_kind: str = choice(
        {"noise": "Its own noise only", "silent": "Silent", "noisy": "Loud noise, +30 dB"},
        "A faulty sensor gives",
        "The paper's faulty sensors give their own noise and no signal.",
    )
    look_deg: float = shared.look_input(20)
    interferers_deg: tuple[float, ...] = shared.interferers_input(30, 45, 53, 60)
    snr_db: float = shared.snr_input(8)
    inr_db: float = shared.inr_input(18)
    pointing_error_deg: float = shared.pointing_error_input()
    closing_deg: float = quantity(
        0,
        0,
        1,
        "Interferer speed",
        "How far each interferer turns towards the wanted source in one snapshot.",
        unit="°",
        step=0.001,
        soft=(0, 0.03),
    )
    measured_snapshots: Array | None = declare(
        None,
        Data(real=False, most=shared.MOST_SAMPLES),
        "Snapshot data",
        "Complex snapshots, one row a time step. They replace the simulated scene.",
    )
    recording: Array | None = shared.recording_input()
    recording_rate_hz: float = shared.recording_rate_input()
    signal_free_from: int = integer(
        1, 1, MOST_SNAPSHOTS, "Signal-free from", "The first snapshot of the signal-free stretch."
    )
    signal_free_to: int = integer(
        0,
        0,
        MOST_SNAPSHOTS,
        "Signal-free up to",
        "The end of a stretch in which only the interferers are heard. 0 marks no stretch.",
    )

    @property
    def simulated(self) -> bool:
        return self.measured_snapshots is None and self.recording is None

    def run_length(self) -> int:
        if self.measured_snapshots is not None:
            return len(self.measured_snapshots)
        return self.length if self.recording is None else max(len(self.recording) // HOP - 1, 1)

    def usual_most_faulty(self) -> int:
        """As far as a slider or a sweep goes: a beam still needs some sensors."""
        return self.array_size() * 13 // 16

    def ignored(self) -> set[str]:
        unused = super().ignored() | {"recording_rate_hz"}
        if self.method.removeprefix("oracle_") not in HOMOTOPIES:
            unused.add("replay_percent")
        if self.measured_snapshots is None and self.recording is not None:
            unused -= {"frequency_hz", "recording_rate_hz"}
        if self.length <= EXTRA_FAULT.start:
            unused.add("extra_fault")
        has_extra_fault = self.extra_fault and "extra_fault" not in unused
        if not (self.faulty or has_extra_fault or self.fault_events):
            unused.add("fault_kind")
        if not self.interferers_deg:
            unused.add("closing_deg")
        if self.simulated:
            return unused | {"signal_free_from", "signal_free_to"}
        unused.add("guard_deg" if self.signal_free_to else "signal_free_from")
        return unused | _SIMULATION_INPUTS

    def signal_free_stretch(self) -> slice | None:
        """Of the loaded snapshots, or of a recording's frames."""
        if self.simulated or not self.signal_free_to:
            return None
        if self.signal_free_to > self.run_length():
            raise InputError(
                f"The signal-free stretch ends at snapshot {self.signal_free_to}, but the data "
                f"have {self.run_length()}. Move its end, or set that to 0."
            )
        if self.signal_free_to - self.signal_free_from + 1 < FEWEST_SNAPSHOTS:
            raise InputError(
                f"The signal-free stretch runs from snapshot {self.signal_free_from} to "
                f"{self.signal_free_to}. Give it at least {FEWEST_SNAPSHOTS}, or set its end to 0."
            )
        return slice(self.signal_free_from - 1, self.signal_free_to)

    def changes_for_sound(self) -> Changes:
        """A radio's frequency and wave speed give way to those of sound."""
        return {
            "frequency_hz": self.frequency_hz if self.frequency_hz < 2e4 else 1000.0,
            "wave_speed_m_s": self.wave_speed_m_s if self.wave_speed_m_s < 1e4 else 343.0,
        }

    def solve_interval(self) -> int:
        length = self.run_length()
        most_rows = min(max(MOST_ENTRIES // self.array_size() ** 2, USUAL_ROWS), MOST_ROWS)
        return min(max(self.every, math.ceil(length / most_rows)), length)

    def shown_snapshot(self) -> int:
        """The latest solve at or before the chosen snapshot."""
        every = self.solve_interval()
        return max(min(self.snapshot, self.run_length()) // every, 1) * every
