"""A beam table's codes, summed without the product's help, and loaded again."""

import numpy as np
import pandas as pd
import pytest

from solvers import InputError, solve
from solvers.files import read_weights, write_design
from solvers.files.formats.source import Source, load
from solvers.files.uploads.guessing import likely_kind
from solvers.files.uploads.interpreting import interpret
from solvers.robust import RobustScenario
from solvers.thinning import ThinningScenario
from tests.solvers.files.line_table import LINE_DEG, line_level_db, line_scenario

QUICK = {"method": "taylor", "show_baselines": False}
SMALL = {"elements": 12, "mask": [(-90, -20, -12), (20, 90, -12)], "spread": "equal", **QUICK}
SMALL |= {"amplitude_error": 0.02, "phase_error_deg": 1}


def written(scenario, folder):
    outcome = solve(scenario)
    write_design(outcome, folder / "table.csv")
    return outcome, pd.read_csv(folder / "table.csv", comment="#")


def test_four_bit_codes_hold_a_line_to_22_db_with_fixed_attenuators(tmp_path):
    scenario = line_scenario(4).copy(beams=[(deg, 0) for deg in LINE_DEG])
    outcome, table = written(scenario, tmp_path)
    phases, losses = (
        table.pivot(index="beam", columns="channel", values=codes).to_numpy()
        for codes in ("phase_code", "attenuator_code")
    )
    assert phases.dtype.kind == losses.dtype.kind == "i"
    assert 0 <= phases.min() <= phases.max() <= 15
    assert (losses == losses[0]).all() and losses.min() == 0
    level_db = line_level_db(10 ** (-0.5 * losses / 20) * np.exp(2j * np.pi * phases / 16), 1500)
    assert level_db <= -22
    assert outcome.beams.figures["level_at_yield_db"] == pytest.approx(level_db, abs=0.3)
    text = (tmp_path / "table.csv").read_text()
    assert "phase = code * 22.5 deg" in text
    assert "# beam_covers: The listed beams only" in text and "# covers" not in text


def test_a_panel_s_worst_lobe_and_loss_between_neighbours_are_as_summed(tmp_path):
    sky = {"mask": (), "sky_rings": [(0.55, 2, -12, None, None, None)], "elevation_deg": 90}
    array = {"geometry": "rectangle", "elements": 6, "rows": 6, "element_pattern": "cosine"}
    beams = [(40, 65), (40, 80), (0, -40)]
    steps = {"phase_bits": 3, "amplitude_bits": 4, "scan_deg": 25}
    outcome, table = written(RobustScenario(**SMALL | sky | array | steps, beams=beams), tmp_path)
    assert [direction for direction, _ in outcome.beams.left_out] == [(0, -40)]

    def towards(elevation_deg):
        return np.cos(np.radians(elevation_deg)) * np.exp(1j * np.radians(90 - 40))

    def pattern(beam, u):
        rows = table[table.beam == beam]
        feed = (1 - rows.attenuator_code / 15) * np.exp(2j * np.pi * rows.phase_code / 8)
        cycles = np.outer(u.real, rows.x_wl) + np.outer(u.imag, rows.y_wl)
        element = np.sqrt(np.maximum(1 - np.abs(u) ** 2, 0))
        spread = feed.abs().sum() * np.hypot(0.02, 2 * np.sqrt(1.02) * np.sin(np.radians(0.5)))
        return element * np.abs(np.exp(2j * np.pi * cycles) @ feed.to_numpy()), element * spread

    free_db, worst_db, losses_db = [], [], []
    ring = np.outer(np.linspace(0.55, 1.5, 120), np.exp(1j * np.radians(np.arange(360)))).ravel()
    for beam, elevation_deg in enumerate((65, 80)):
        look = towards(elevation_deg)
        (gain, midway), (spread, _) = pattern(beam, np.array([look, towards(72.5)]))
        lobes, spreads = pattern(beam, look + ring)
        free_db.append(20 * np.log10(lobes.max() / gain))
        worst_db.append(20 * np.log10((lobes + spreads).max() / (gain - spread)))
        losses_db.append(20 * np.log10(gain / midway))
    figures = outcome.beams.figures
    assert figures["error_free_db"] == pytest.approx(max(free_db), abs=0.03)
    assert figures["side_lobe_db"] == pytest.approx(max(worst_db), abs=0.03)
    assert figures["crossover_db"] == pytest.approx(min(losses_db))


def test_a_beam_with_a_grating_lobe_is_left_out():
    mask = [(-90, -15, -12), (15, 90, -12)]
    outcome = solve(
        RobustScenario(**SMALL | {"mask": mask}, spacing_wl=0.7, beams=[(5, 0), (50, 0)])
    )
    assert outcome.beams.directions_deg == ((5, 0),)
    assert outcome.warnings()[0].startswith("No beam towards (50°, 0°). A side lobe")


@pytest.mark.parametrize(
    "steps",
    [{"phase_bits": 4, "attenuator_step_db": 0.25}, {"phase_bits": 5, "amplitude_bits": 3}, {}],
    ids=str,
)
def test_a_table_keeps_the_file_s_channel_numbers_and_loads_again(tmp_path, steps):
    channels = [7, 3, 12, 1, 2, 4, 5, 6, 8, 9, 10, 11]
    lines = [f"{channel},{0.015 * row:.3f},0" for row, channel in enumerate(channels)]
    array = Source("array.csv", "\n".join(["channel,x_m,y_m", *lines]).encode())
    start = RobustScenario(frequency_hz=1e10, **SMALL)
    scenario = interpret(start, [array], "positions", {}).scenario
    outcome, table = written(scenario.copy(beams=[(-20, 0), (15, 0)], **steps), tmp_path)
    assert table.channel.tolist() == 2 * channels

    path = tmp_path / "table.csv"
    wanted = outcome.beams.weights[1] / np.abs(outcome.beams.weights[1]).max()
    np.testing.assert_allclose(read_weights(path, part="1"), wanted, atol=1e-12)
    with pytest.raises(InputError, match="Which one"):
        read_weights(path)
    source = load(path)
    loaded = interpret(RobustScenario(), [source], likely_kind(source), {"part": "1"}).scenario
    np.testing.assert_allclose(loaded.own_weights[:, 0], wanted, atol=1e-12)
    np.testing.assert_allclose(loaded.positions(), scenario.positions(), atol=1e-12)
    assert loaded.look_deg == 15 and loaded.channel_numbers().tolist() == channels

    path.write_text(path.read_text().rsplit("\n", 3)[0])
    with pytest.raises(InputError, match="differ in their number of channels"):
        read_weights(path, part="1")


def test_a_thinned_table_lists_the_kept_channels_and_leaves_a_fixed_notch_in_place(tmp_path):
    mask = [(0, 0, 0, 0), (-90, -14, -15, None), (14, 90, -15, None), (50, 55, -25, None)]
    line = {"geometry": "line", "elements": 12, "mask": mask, "scan_deg": 10, "phase_bits": 6}
    scenario = ThinningScenario(**line, fixed_notches=True, beams=[(-10, 0), (52, 0), (7, 0)])
    outcome, table = written(scenario, tmp_path)
    assert "(52°, 0°). It lies in a fixed notch" in outcome.warnings()[0]
    for beam, look_deg in enumerate((-10, 7)):
        rows = table[table.beam == beam]
        assert rows.channel.tolist() == outcome.designs["recommended"].active.tolist()
        feed = 10 ** (-rows.attenuation_db / 20) * np.exp(2j * np.pi * rows.phase_code / 64)
        look_u, edge_u, *notch_u = np.sin(np.radians([look_deg, 14, 50, 55]))
        u = np.r_[look_u, look_u - edge_u, look_u + edge_u, notch_u, np.linspace(-1, 1, 4001)]
        levels_db = 20 * np.log10(
            abs(np.exp(2j * np.pi * np.outer(u, rows.x_wl)) @ feed.to_numpy())
        )
        bounds_db = np.where(abs(u - look_u) >= edge_u - 1e-12, -15, np.inf)
        bounds_db[(u >= notch_u[0]) & (u <= notch_u[1])] = -25
        excess_db = (levels_db - levels_db[0] - bounds_db).max()
        assert outcome.beams.designs[beam].metrics["excess_db"] == pytest.approx(
            excess_db, abs=0.01
        )


def test_equal_amplitudes_are_steered_by_phase_codes_alone(tmp_path):
    line = {"geometry": "line", "elements": 14, "main_lobe_u": 0.2, "phase_bits": 3}
    outcome, table = written(ThinningScenario(task="equal", **line, beams=[(25, 0)]), tmp_path)
    assert not table.attenuation_db.round(9).any() and outcome.beams.is_met
    look_u = np.sin(np.radians(25))
    u = np.r_[look_u, np.linspace(-1, look_u - 0.2, 2000), np.linspace(look_u + 0.2, 1, 2000)]
    cycles = np.outer(u, table.x_wl) + table.phase_code.to_numpy() / 8
    gains = abs(np.exp(2j * np.pi * cycles).sum(axis=1))
    level_db = 20 * np.log10(gains[1:].max() / gains[0])
    assert outcome.beams.figures["side_lobe_db"] == pytest.approx(level_db, abs=0.01)
