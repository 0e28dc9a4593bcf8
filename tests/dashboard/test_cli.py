import io
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dashboard.cli import commands, health, main, trials, workers
from solvers import InputError, solve
from solvers.broadband import BroadbandScenario
from solvers.files import save_scenario
from solvers.robust import RobustScenario
from solvers.selection import SelectionScenario
from tests.brute_force import line_sinr_db

SMALL = SelectionScenario(elements=8, mode="count", count=3)


@pytest.fixture
def saved(tmp_path):
    def save(scenario):
        save_scenario(scenario, tmp_path / "scenario.json")
        return str(tmp_path / "scenario.json")

    return save


def test_help_and_version_load_no_numerics():
    script = "import sys; from dashboard.cli import arguments; arguments._parser()"
    script += "; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
    printed = subprocess.check_output([sys.executable, "-m", "dashboard.cli", "--version"])
    assert printed.startswith(b"sparsebeam 0.")


def test_run_prints_the_figures_and_writes_the_design(saved, tmp_path, capsys):
    assert main(["run", saved(SMALL), "--out", str(tmp_path / "w.npz")]) == 0
    design = solve(SMALL).designs["recommended"]
    assert f"{design.metrics['sinr_db']:.2f} dB" in capsys.readouterr().out
    np.testing.assert_array_equal(np.load(tmp_path / "w.npz")["weights"], design.weights)
    assert {path.name for path in tmp_path.iterdir()} == {"scenario.json", "w.npz"}


def test_run_fails_on_an_unmet_mask_and_on_bad_input(saved, tmp_path, capsys):
    assert main(["run", saved(RobustScenario(amplitude_error=0.4))]) == 1
    assert "does not meet the mask" in capsys.readouterr().err
    (out := tmp_path / "w.csv").write_text("as it was")
    assert main(["run", saved(SMALL.copy(count=9)), "--out", str(out)]) == 2
    assert out.read_text() == "as it was"
    assert main(["run", saved(SMALL), "--out", str(tmp_path / "w.h")]) == 2
    assert main(["study", saved(SMALL), "other"]) == 2
    assert "choose one of: sparsity, snr" in capsys.readouterr().err


def test_finished_trials_survive_an_interruption(tmp_path, monkeypatch):
    journal = tmp_path / "journal"
    with ThreadPoolExecutor(1) as pool:
        whole = sorted(trials.run_study(SMALL, "snr", 1, pool, tmp_path / "other"))
        first = trials.run_study(SMALL, "snr", 1, pool, journal)
        for _ in range(4):
            next(first)
        first.close()
    journal.write_text(journal.read_text() + "[[0, 9], [[")
    ran, run = [], trials._run_trial
    monkeypatch.setattr(trials, "_run_trial", lambda *what: ran.append(what) or run(*what))
    with ThreadPoolExecutor(1) as pool:
        assert sorted(trials.run_study(SMALL, "snr", 1, pool, journal)) == whole
    assert len(ran) == len(whole) - 4


def test_a_study_is_the_same_on_processes_and_on_a_cluster_that_loses_a_worker(saved, tmp_path):
    distributed = pytest.importorskip("distributed", reason="install the extra 'cluster'")
    study, journal = ["study", saved(SMALL), "snr", "--repeats", "8"], tmp_path / "journal"
    for count in "12":
        assert main([*study, "--workers", count, "--out", str(tmp_path / count)]) == 0
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        distributed.LocalCluster(n_workers=0, processes=True, **options) as cluster,
        ThreadPoolExecutor(1) as side,
    ):
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host=127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--nthreads=1"]
        processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=60)
            more = [
                "--scheduler",
                address,
                "--journal",
                str(journal),
                "--out",
                str(tmp_path / "dask"),
            ]
            running = side.submit(main, [*study, *more])
            while not running.done() and (
                not journal.exists() or journal.read_text().count("\n") < 3
            ):
                time.sleep(0.005)
            assert not running.done()
            processes[0].kill()
            assert running.result(timeout=120) == 0
        finally:
            for worker in processes:
                worker.kill()
                worker.wait()
    tables = {(tmp_path / name).read_text() for name in ("1", "2", "dask")}
    assert len(tables) == 1 and tables.pop().count(",8,3\n") == 11 * 6


def test_run_draws_the_named_plot(tmp_path, capsys):
    save_scenario(SMALL, saved := tmp_path / "small.json")
    picture = tmp_path / "figure.svg"
    assert main(["run", str(saved), "--out", str(picture), "--plot", "elements"]) == 0
    assert all(
        f">{text}</text>" in picture.read_text("utf-8")
        for text in ("Sensors in use", *SMALL.method_names().values())
    )
    assert main(["run", str(saved), "--out", str(picture), "--plot", "nothing"]) == 2
    assert main(["run", str(saved), "--out", str(tmp_path / "w.csv"), "--plot", "sinr"]) == 2
    assert "beampattern, elements" in capsys.readouterr().err


def test_a_journal_without_trials_does_not_block_other_inputs(tmp_path):
    journal = tmp_path / "journal"
    with ThreadPoolExecutor(1) as pool:
        next(trials.run_study(SMALL.copy(count=2), "snr", 1, pool, journal))
        journal.write_text(journal.read_text().splitlines()[0])  # stopped before its first trial
        assert next(trials.run_study(SMALL, "snr", 1, pool, journal))
        with pytest.raises(InputError, match="belongs to another scenario"):
            next(trials.run_study(SMALL.copy(count=4), "snr", 1, pool, journal))


def test_a_study_without_any_design_fails(saved, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(commands, "local_workers", ThreadPoolExecutor)
    assert main(["study", saved(SMALL.copy(count=9)), "snr", "--repeats", "1"]) == 2
    assert "No trial gave a design" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["scenario.json"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_named_and_is_no_missed_mask(saved, capsys):
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "dashboard.cli", "run", saved(SMALL)]
        ended = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert ended.returncode == 2
    assert ended.stderr.endswith("The output cannot be written: No space left on device.\n")
    assert main(["study", saved(SMALL), "snr", "--journal", "/dev/full"]) == 2
    assert "/dev/full cannot be written" in capsys.readouterr().err


def test_a_journal_that_is_a_folder_is_named(saved, tmp_path, capsys):
    assert main(["study", saved(SMALL), "snr", "--journal", str(tmp_path)]) == 2
    assert f"The journal {tmp_path} cannot be written" in capsys.readouterr().err


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda count, *_: nullcontext(count))
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    with workers.local_workers(62) as count:
        assert count == 61


@pytest.mark.parametrize(
    ("options", "url"),
    [
        ([], "http://localhost:5006/liveness"),
        (["--port", "8080"], "http://localhost:8080/liveness"),
        (["--port=80", "--prefix", "/lab/"], "http://localhost:80/lab/liveness"),
    ],
)
def test_the_health_check_follows_the_servers_options(options, url):
    command = ["python", "sparsebeam", "serve", "--address", "0.0.0.0", "--liveness", *options, ""]
    assert health.liveness_url(command) == url


def test_the_command_sweeps_as_the_library_does(saved, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(commands, "local_workers", lambda _: ThreadPoolExecutor(1))
    choices = "--vary interferers_deg.0 --from -30 --to -10 --points 3 --hold weights"
    family = "--by inr_db --by-values 10 30 --methods admm"
    out = tmp_path / "sweep.csv"
    assert main(["study", saved(SMALL), *choices.split(), *family.split(), "--out", str(out)]) == 0
    table = pd.read_csv(out).query("inr_db == 30")
    weights = solve(SMALL).designs["paper"].weights
    expected_db = [line_sinr_db(weights, 8, [at, 10], 30) for at in (-30, -20, -10)]
    np.testing.assert_allclose(table["sinr_db"], expected_db)
    assert set(table["method_name"]) == {SMALL.methods["admm"].label}
    assert main(["study", saved(SMALL), "--vary", "elements", "--hold", "weights"]) == 2
    assert "cannot be held" in capsys.readouterr().err
    assert main(["study", saved(SMALL), "snr", "--hold", "weights"]) == 2


def test_the_command_sweeps_a_slider_that_stands_for_a_mask(saved, monkeypatch, capsys):
    monkeypatch.setattr(commands, "local_workers", lambda _: ThreadPoolExecutor(1))
    choices = "--vary side_level_db --values -10 -25 --hold weights --methods interior"
    assert main(["study", saved(RobustScenario(elements=12)), *choices.split()]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    np.testing.assert_allclose(table["excess_db"], table["side_lobe_db"] - [-10, -25])


def test_run_writes_a_set_under_a_prefix_and_fails_on_a_direction_without_a_beam(
    saved, tmp_path, capsys
):
    inputs = {"taps": 24, "multiplications": 32, "beams": [(0, 0), (150, 0)], "reject": [(150, 0)]}
    command = ["run", saved(BroadbandScenario.from_preset("speech_circle", **inputs)), "--out"]
    assert main([*command, str(tmp_path / "set.h"), "--prefix", "a-b"]) == 2
    assert main([*command, str(tmp_path / "set.h"), "--prefix", "desk"]) == 1
    assert "No beam towards (150°, 0°)" in capsys.readouterr().err
    assert "#define DESK_BEAMS 1" in (tmp_path / "set.h").read_text()
    assert main([*command, str(tmp_path / "report.html")]) == 1
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<td>all 2</td><td>1</td><td>–</td><td>Missed</td>" in report
