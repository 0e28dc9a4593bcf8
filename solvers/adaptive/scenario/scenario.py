"""The adaptive page's way from its inputs to assessed designs."""

from collections.abc import Generator, Mapping
from dataclasses import replace

import numpy as np

from solvers.adaptive.checkpoint import Options
from solvers.adaptive.methods import checked_options, checked_stream, row_warnings
from solvers.adaptive.mvdr.calibrated import diagnosis_at
from solvers.adaptive.recursion import PAPER_NOISE
from solvers.adaptive.scenario.deployment import AdaptiveDeployment
from solvers.adaptive.scenario.inputs import AdaptiveInputs
from solvers.adaptive.scenario.listening import beamformed, heard_part
from solvers.adaptive.scenario.metrics import at_row, low_db, mean_db, measured
from solvers.adaptive.scenario.oracles import ORACLES
from solvers.adaptive.scenario.setting import HOP, Setting, frequency_bin
from solvers.adaptive.scenario.simulation import Simulation, health_record
from solvers.adaptive.stream import Stream
from solvers.adaptive.tracker import at_unit_gain
from solvers.beams.metrics import power
from solvers.beams.peaks.side_lobes import Lobe, peak_lobe
from solvers.core.checks import Array, element_flags
from solvers.core.design import Design, Status, Steps
from solvers.scenarios.scenario import RECOMMENDED, Limits, Remedy
from solvers.signals.diagnosis import Diagnosis

ROUGH_ROWS = 10
WEAK_SOURCES = 4.0  # total source power over the noise, under which energy tells little
FAULT_NOISE = {"noise": 1.0, "silent": 0.0, "noisy": 1000.0}  # over a working sensor's


class AdaptiveScenario(AdaptiveInputs):
    """Every input of the adaptive page, for `solvers.solve`: a simulated run, or measured data.

    The problem and its source are those of `track`. Inputs are keywords, named as in a link, with
    their units in their names. A design's `weights` have one entry a sensor, and are those at the
    chosen `snapshot`; history["rows"] holds those of every solve.

    With no interferer, the 10 sensors that work gain 10 dB over the SNR:

    >>> from solvers import solve
    >>> scenario = AdaptiveScenario(elements=16, faulty=6, snr_db=8, interferers_deg=(), length=200)
    >>> metrics = solve(scenario).designs["recommended"].metrics
    >>> metrics["faults_found"], round(metrics["sinr_db"])
    (6.0, 18)
    """

    deployment = AdaptiveDeployment

    def health(self) -> Array:
        sensors = self.array_size()
        element_flags("The table of fault events", (row[0] for row in self.fault_events), sensors)
        return health_record(
            self.length, sensors, self.faulty, self.extra_fault, self.fault_events, self.seed
        )

    def problem(self) -> Setting:
        positions = self.positions()
        simulation = None
        noise_power = None
        if self.measured_snapshots is not None:
            data = self.measured_snapshots
        elif self.recording is not None:
            data = frequency_bin(self.recording, self.recording_rate_hz, self.frequency_hz)
        else:
            simulation = Simulation(
                self.scene(positions),
                self.health(),
                FAULT_NOISE[self.fault_kind],
                self.seed,
                self.closing_deg,
            )
            data = simulation.snapshots()
            noise_power = PAPER_NOISE
        every = self.solve_interval()
        stretch = self.signal_free_stretch()
        stream = checked_stream(
            data,
            positions,
            self.look_deg,
            self.forgetting,
            every,
            noise_power,
            elevation_deg=self.elevation_deg,
            guard_deg=self.guard_deg,
            element=self.element_model(),
            signal_free=None if stretch is None else data[stretch],
        )
        return Setting(stream, simulation, every)

    def options(self, method: str) -> Options:
        # A method that has no stop level must not be refused for a bad one.
        has_stop_level = "stop_ratio" in self.methods[method].uses
        options = checked_options(
            method=method.removeprefix("oracle_"),
            every=self.solve_interval(),
            stop_ratio=self.stop_ratio if has_stop_level else 2,
            strides=self.candidates if method == "mc_carh" else (self.stride,),
            ch_limit=self.ch_limit,
            sparsity=self.sparsity,
        )
        return options._replace(
            two_norm=self.ch_residue == "norm", continuous=self.detection == "continuous"
        )

    def steps(self, problem: Setting, method: str, previous: Design | None = None) -> Steps:
        options = self.options(method)._replace(rough_rows=ROUGH_ROWS)
        given = problem if method in ORACLES else problem.stream
        yield from self.methods[method].steps(given, options)

    def sound(self, problem: Setting, method: str) -> Generator[float, None, Array]:
        """The recording's start through `method`, at every frequency. Yields the share done."""
        assert self.recording is not None
        samples = heard_part(self.recording)
        options = self.options(method)

        def track(stream: Stream) -> Steps:
            every = min(problem.every, len(stream.data))
            for design in self.methods[method].steps(stream, options._replace(every=every)):
                yield None if design is None else self.rounded(design)

        signal_free = None
        if (stretch := self.signal_free_stretch()) is not None:
            signal_free = heard_part(self.recording[stretch.start * HOP : (stretch.stop + 1) * HOP])
        rate_hz = self.recording_rate_hz
        return beamformed(samples, rate_hz, problem.stream, self.frequency_hz, track, signal_free)

    def _row(self, design: Design) -> int:
        return int(np.argmin(np.abs(design.history["snapshot"] - self.shown_snapshot())))

    def replayed(self, problem: Setting, design: Design) -> Design:
        """The chosen snapshot's homotopy, stopped on its way."""
        if "iterations" not in design.history:
            return design
        row = self._row(design)
        live = design.history["live"][row]
        path = problem.path(self.options(self.method), design.history["snapshot"][row], live)
        last = len(path) - 1
        step = min(1 + int(self.replay_percent / 100 * last), last)
        rows = design.weights.copy()
        rows[row] = at_unit_gain(path[step], problem.stream.look * live)
        history = {**design.history, "replayed": np.array(step), "replay_end": np.array(last)}
        return replace(design, weights=rows, history=history, status=Status.REPLAYED)

    def assess_briefly(self, problem: Setting, design: Design) -> Design:
        """The weights at the chosen snapshot; `history` keeps those of every solve."""
        rows = self.rounded(design).weights
        row = self._row(design)
        weights = rows[row]
        merit_db = problem.merit_db(rows, design.history["snapshot"])
        history = {**design.history, "rows": rows, "merit_db": merit_db, "row": np.array(row)}
        if "gains" in history and np.isfinite(history["gains"][row]).any():
            history["sensor_gains"] = history["gains"][row]
        shown = replace(design, weights=weights, active=np.flatnonzero(weights), history=history)
        diagnosis = self._diagnosis(problem, shown)
        warnings = row_warnings(design, row, problem.stream, diagnosis)
        metrics = {**measured(problem, shown), **diagnosis.metrics}
        return replace(shown, metrics=metrics, warnings=warnings)

    def _diagnosis(self, problem: Setting, assessed: Design) -> Diagnosis:
        diagnosis = diagnosis_at(assessed, int(assessed.history["row"]))
        truth = problem.simulation
        if truth is None or "obstacle" not in assessed.history:
            return diagnosis
        now = int(at_row(assessed, "snapshot"))
        moved_deg = truth.interferers_deg(np.array([now]))[0]
        weights = assessed.weights * problem.working(now)
        return self.informed(diagnosis, truth.scene, weights, moved_deg)

    def lobe(self, problem: Setting, design: Design) -> Lobe:
        """As in the plot, a faulty sensor hears nothing, whatever its weight."""
        heard = design.weights * problem.working(int(at_row(design, "snapshot")))
        stream = problem.stream
        return peak_lobe(heard, stream.positions_wl, stream.towards, element=stream.element)

    def limits(self, problem: Setting, designs: Mapping[str, Design]) -> Limits | None:
        if problem.simulation is None:
            return None
        now = self.shown_snapshot()
        working = problem.working(now)
        _, best_db = problem.oracle_sinr_db
        values = {
            "sinr_db": best_db[now // problem.every - 1],
            "mean_db": mean_db(best_db),
            "low_db": low_db(best_db),
            "sensors": working.sum(),
            "faults_found": (~working).sum(),
        }
        return Limits("Oracle", values)

    def remedies(self, problem: Setting, designs: Mapping[str, Design]) -> list[Remedy]:
        design = designs.get(RECOMMENDED)
        if design is None:
            return []
        return self.guard_remedies(self._diagnosis(problem, design), {"method": "loaded"})

    def warnings(self, problem: Setting, designs: Mapping[str, Design]) -> list[str]:
        found = []
        total = power(self.snr_db) + len(self.interferers_deg) * power(self.inr_db)
        if problem.simulation is not None and total < WEAK_SOURCES:
            found.append("The sources are barely above the noise, so faults may go undetected.")
        if problem.simulation is not None and RECOMMENDED in designs:
            design = designs[RECOMMENDED]
            heard = design.weights * problem.working(int(at_row(design, "snapshot")))
            found += self.cancelling_warnings(problem.simulation.scene, heard)
        if problem.every > self.every:
            found.append(f"This run is large, so it is solved every {problem.every} snapshots.")
        return found
