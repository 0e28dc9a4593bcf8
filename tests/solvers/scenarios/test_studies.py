import numpy as np
import pytest

from solvers import InputError, solve
from solvers.adaptive import AdaptiveScenario
from solvers.broadband import BroadbandScenario
from solvers.catalog import STUDIES
from solvers.core.design import drain
from solvers.robust import RobustScenario
from solvers.scenarios.studying.studies import Point, averages, study_rows
from solvers.selection import SelectionScenario
from solvers.thinning import ThinningScenario


def test_the_limits_of_a_few_trials_are_students():
    """Three values of unit deviation; the tables give t = 4.303 for two degrees of freedom."""
    points = [Point("a", 0, value) for value in (1, 2, 3)] + [Point("a", 1, 7)]
    curve = averages(STUDIES["thinning"]["level"], points)["a"]
    assert curve["high"] == pytest.approx([2 + 4.303 / 3**0.5, 7], abs=1e-3)
    assert curve["low"] == pytest.approx([2 - 4.303 / 3**0.5, 7], abs=1e-3)


def test_a_selection_study_runs_at_the_count_on_screen_and_names_it():
    scenario = SelectionScenario.from_preset("teaching", sparsity=0.01)
    shown = solve(scenario).designs["recommended"]
    assert len(shown.active) != scenario.count
    study = STUDIES["selection"]["snr"]
    prepared = drain(study.prepared(scenario))
    case = list(study.cases(prepared)).index(scenario.snr_db)
    points = list(filter(None, study.run_trial(prepared, 0, case)))
    header, *rows = study_rows(study, prepared, points)
    row = dict(zip(header, next(row for row in rows if row[0] == "calibrated"), strict=True))
    assert row["Sensors kept L"] == len(shown.active)
    assert row["Output SINR (dB)"] == pytest.approx(shown.metrics["sinr_db"])


@pytest.mark.parametrize(
    ("scenario", "offered"),
    [
        (SelectionScenario(elements=4, measured_covariance=np.eye(4)), {"sparsity"}),
        (SelectionScenario(covariance="true"), set(STUDIES["selection"]) - {"snapshots"}),
        (AdaptiveScenario(elements=4, measured_snapshots=np.ones((9, 4))), set()),
        (BroadbandScenario(task="speech"), set()),
        (ThinningScenario().after("task", "equal"), {"fill"}),
    ],
)
def test_a_study_that_cannot_run_says_so_beforehand(scenario, offered):
    for name, study in STUDIES[scenario.page].items():
        if name in offered:
            assert not study.obstacle(scenario)
        else:
            with pytest.raises(InputError, match=r"This study|cannot be swept"):
                drain(study.prepared(scenario))


def test_a_column_also_stands_under_its_first_title():
    study = STUDIES["robust"]["amplitude"]
    header, row = study_rows(study, RobustScenario(), [Point("admm", 0.1, -20.0)])
    cells = dict(zip(header, row, strict=True))
    assert cells["Guaranteed side-lobe level (dB)"] == cells[study.y.label] == -20
