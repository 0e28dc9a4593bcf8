"""The selection page's inputs: which of them count, and what follows an edit."""

from collections.abc import Mapping
from functools import partial
from typing import ClassVar, Self

from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.scenarios import array_scenario as shared
from solvers.scenarios.inputs import Data, choice, declare, element_list, integer, quantity
from solvers.scenarios.scenario import Changes, EditRule, Method
from solvers.scenarios.scene_scenario import LAYOUT_INPUTS, SceneScenario
from solvers.selection.baselines.oracle import oracle
from solvers.selection.direct_search.capped import LOWEST_CAP_DB
from solvers.selection.direct_search.search import search
from solvers.selection.methods import ADMM_METHODS, METHODS
from solvers.selection.paper.admm import STARTS
from solvers.selection.scenario.metrics import METRICS
from solvers.selection.scenario.presets import PRESETS
from solvers.selection.scenario.setting import COVARIANCES, Setting

MOST_SENSORS = 512
_ORACLE_NOTE = (
    "The oracles know the true scene only to choose a subset; its weights are still plain MVDR "
    "on the chosen covariance. A method that rebuilds that covariance can beat the best subset."
)
ORACLES = {
    "best": Method("Best subset (oracle)", note=_ORACLE_NOTE, steps=partial(oracle, worst=False)),
    "worst": Method("Worst subset (oracle)", note=_ORACLE_NOTE, steps=partial(oracle, worst=True)),
}


def _layout(old: "SelectionInputs", new: "SelectionInputs") -> Changes:
    return {"count": min(new.count, new.array_size())}


def _measurement(old: "SelectionInputs", new: "SelectionInputs") -> Changes:
    return {"covariance": "sampled"} if not new.simulated and new.covariance == "true" else {}


class SelectionInputs(SceneScenario[Setting]):
    page = "selection"
    methods: ClassVar[Mapping[str, Method]] = {
        **METHODS,
        "calibrated": Method("Calibrated search", ("max_lobe_db",), steps=search),
        **ORACLES,
    }
    recommended = "calibrated"
    presets = PRESETS
    metrics = METRICS
    most_elements = MOST_SENSORS
    view_inputs = (*SceneScenario.view_inputs, "trace_view")
    edit_rules: ClassVar[Mapping[str, EditRule]] = {
        **dict.fromkeys(LAYOUT_INPUTS, _layout),
        "measured_covariance": _measurement,
    }

    method: str = shared.method_input(methods, recommended)
    mode: str = choice(
        {"sparsity": "Set λ, count survivors", "count": "Set the count, find λ"},
        "Mode",
        "With λ set, the other methods take as many sensors as ADMM leaves.",
    )
    sparsity: float = quantity(
        0.1,
        1e-6,
        1e4,
        "Sparsity λ",
        "Weight of the ℓ1 term. More λ switches more sensors off.",
        log=True,
        soft=(1e-3, 100),
    )
    count: int = integer(4, 1, MOST_SENSORS, "Sensors kept L", "How many sensors to choose.")
    max_lobe_db: float = quantity(
        0,
        LOWEST_CAP_DB,
        0,
        "Peak lobe cap",
        "Calibrated search takes only subsets whose peak lobe stays under this. 0 sets no cap.",
        unit="dB",
        step=0.5,
        soft=(-15, 0),
    )
    penalty: float = quantity(
        1e3,
        1,
        1e9,
        "Penalty ρ",
        "ADMM's penalty. Each step thresholds the weights by λ/ρ.",
        log=True,
        soft=(30, 1e5),
    )
    start: str = choice(STARTS, "ADMM start", "The start decides much of ADMM's result.")
    elements: int = integer(
        12,
        2,
        MOST_SENSORS,
        "Array size M",
        "Candidate sensors; for a rectangle, in each row.",
        soft=(4, 64),
    )
    look_deg: float = shared.look_input(0)
    interferers_deg: tuple[float, ...] = shared.interferers_input(-10, 10)
    snr_db: float = shared.snr_input(0)
    inr_db: float = shared.inr_input(20)
    pointing_error_deg: float = shared.pointing_error_input()
    covariance: str = choice(
        COVARIANCES,
        "Covariance",
        "What the methods work from. Rebuilding it without the wanted signal stops MVDR from "
        "cancelling that signal. Calibrated search rebuilds a sampled or measured one itself.",
    )
    snapshots: int = integer(
        100, 1, 5000, "Snapshots", "Samples T behind the covariance.", log=True, soft=(4, 2000)
    )
    loading_db: float = quantity(
        10,
        -30,
        40,
        "Loading",
        "Added to the diagonal, relative to the estimated noise power.",
        unit="dB",
        step=0.5,
        soft=(-10, 30),
    )
    measured_covariance: Array | None = declare(
        None,
        Data(real=False, most=MOST_SENSORS**2),
        "Covariance data",
        "A measured covariance, in the order of the positions. It replaces the simulated scene.",
    )
    forced_in: tuple[int, ...] = element_list("Forced in", "Always chosen. Or click the map.")
    forced_out: tuple[int, ...] = element_list(
        "Forced out", "Never chosen. Or click the map twice."
    )
    trace_view: str = choice(
        {
            "bisection": "Search for λ, or residual",
            "iterations": "ADMM's residual",
            "lagrangian": "ADMM's Lagrangian",
        },
        "Convergence view",
        "What the convergence plot shows of the chosen method.",
    )

    @property
    def simulated(self) -> bool:
        return self.measured_covariance is None

    def follows_paper(self) -> bool:
        return self.method in ADMM_METHODS and self.mode == "sparsity"

    def matched_to(self, paper: Design) -> Self:
        return self.copy(mode="count", count=len(paper.active))

    def ignored(self) -> set[str]:
        unused = super().ignored()
        unused |= {"count"} if self.follows_paper() else {"sparsity"}
        if self.method not in ADMM_METHODS:
            unused.add("replay_percent")
            if not self.methods[self.method].slow:
                unused.add("trace_view")
        if self.covariance != "loaded":
            unused.add("loading_db")
        if self.covariance == "true" or (not self.simulated and self.covariance == "loaded"):
            unused.add("snapshots")
        if self.covariance not in ("sampled", "calibrated"):
            unused.add("guard_deg")
        return unused
