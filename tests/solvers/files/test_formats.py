"""What all readers share: encodings, spreadsheets' cells, Octave's files, and parsing once."""

import zipfile
from collections import Counter
from contextlib import suppress

import charset_normalizer
import numpy as np
import openpyxl
import pytest

from solvers import InputError
from solvers.files import (
    read_element_pattern,
    read_error_bounds,
    read_mask,
    read_positions,
    read_snapshots,
    read_weights,
)
from solvers.files.formats import delimited, documents
from solvers.files.formats.source import load
from solvers.files.uploads.guessing import grouped, likely_kind
from solvers.files.uploads.interpreting import interpret
from solvers.files.uploads.previews import preview
from solvers.robust import RobustScenario


@pytest.mark.parametrize(
    ("encoding", "name", "minus"),
    [
        ("utf-8", "a", "−"),
        ("utf-8", "Höhe 😀", "-"),
        ("utf-32", "θ", "−"),
        ("utf-16-le", "a", "-"),
        ("utf-16-be", "a", "-"),
        ("cp1252", "Größe", "–"),
        ("cp1250", "Souřadnice ť", "-"),
        ("cp1251", "Микрофон", "-"),
        ("mac-roman", "Größe", "-"),
    ],
)
def test_no_encoding_spoils_a_number_or_a_unit(file, encoding, name, minus):
    text = f"# {name}\nname,x (µm),y (µm)\n{name},{minus}1,{minus}2\n{name},{minus}3,4\n"
    positions_m = read_positions(file(text.encode(encoding)))
    np.testing.assert_allclose(positions_m, [[-1e-6, -2e-6, 0], [-3e-6, 4e-6, 0]])


def test_a_code_page_of_two_bytes_spoils_no_number(file):
    text = "name\tx\ty\n最初の表示 砥\t1.5\t2\n表\t3\t4\n"
    assert read_positions(file(text.encode("cp932"))).tolist() == [[1.5, 2, 0], [3, 4, 0]]


def workbook(path, rows, column=None, number_format="0%"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active[column] if column else ():
        cell.number_format = number_format
    book.save(path := path / "book.xlsx")
    return path


@pytest.mark.parametrize("title", ["amplitude", "amplitude (%)"])
@pytest.mark.parametrize(
    ("number_format", "one"), [("0%", 1), ("0.00 %;[Red]-0.00 %", 1), ('0"%"', 100), ("0\\%", 100)]
)
def test_a_percent_cell_is_what_the_spreadsheet_shows(tmp_path, title, number_format, one):
    rows = [[title, "phase (deg)"], [0.07 * one, 0], [0.25 * one, 90]]
    path = workbook(tmp_path, rows, "A", number_format)
    np.testing.assert_allclose(read_error_bounds(path)[0], [0.07, 0.25])
    np.testing.assert_allclose(read_error_bounds(path, amplitude_unit="share")[0], [0.07, 0.25])
    np.testing.assert_allclose(read_weights(path), [0.07, 0.25j], atol=1e-12)


def test_shares_under_a_title_in_percent_are_pointed_out(tmp_path, file):
    with pytest.raises(InputError, match="A2 is formatted as a percentage"):
        read_error_bounds(workbook(tmp_path, [["amplitude (%)", "phase"], ["0.05", 2]], "A"))
    with pytest.warns(UserWarning, match="and not 5%"):
        read_error_bounds(file("amplitude (%),phase\n0.05,2\n0.08,3\n"))


def test_percent_cells_in_masks_and_patterns(tmp_path):
    path = workbook(tmp_path, [["from", "to", "max (%)"], [20, 90, 0.1]], "C")
    assert read_mask(path, level_unit="amplitude").regions[0].upper_db == pytest.approx(-20)
    path = workbook(tmp_path, [["theta", "field"], [0, 1], [45, 0.5], [90, 0.1]], "B")
    assert abs(read_element_pattern(path, symmetry="round")([[1, 0, 0]])) == pytest.approx(0.1)


@pytest.mark.parametrize(("stored", "is_read"), [("<v>2</v>", True), ("<v>0</v>", False)])
def test_a_formula_counts_once_it_has_been_calculated(tmp_path, stored, is_read):
    """XlsxWriter stores 0 for each formula, where a spreadsheet program stores its result."""
    path = workbook(tmp_path, [["x", "y"], [1, 5], ["=A2+1", 5]])
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(new := tmp_path / "b.xlsx", "w") as copy:
        for name in old.namelist():
            part = old.read(name).decode()
            copy.writestr(name, part.replace("<v></v>", stored).replace("<v />", stored))
    if is_read:
        assert read_positions(new).tolist() == [[1, 5, 0], [2, 5, 0]]
    else:
        with pytest.raises(InputError, match="A3 holds a formula that was never calculated"):
            read_positions(new)


@pytest.mark.parametrize("read", [read_positions, read_snapshots, read_weights])
def test_octaves_own_format_is_named(file, read):
    text = "# Created by Octave 9.2.0\n# name: x\n# type: complex matrix\n (1,2) (3,4)\n"
    with pytest.raises(InputError, match="save -v7"):
        read(file(text, "a.mat"))


def test_three_pairs_in_an_array_are_three_elements_with_a_warning(tmp_path):
    np.save(path := tmp_path / "a.npy", [[0, 0], [0.05, 0], [0.02, 0.04]])
    with pytest.warns(UserWarning, match="layout='columns'"):
        assert read_positions(path).tolist() == [[0, 0, 0], [0.05, 0, 0], [0.02, 0.04, 0]]
    with pytest.raises(InputError, match="layout="):  # the page asks
        interpret(RobustScenario(), [load(path)], "positions", {})


@pytest.mark.parametrize(
    ("name", "parsers"),
    [
        ("positions/cylinder.csv", {"from_bytes", "_records", "_with_labels_apart"}),
        ("weights/phase_codes.csv", {"from_bytes", "_records", "_with_labels_apart"}),
        ("positions/mics.yaml", {"from_bytes", "_records", "_with_labels_apart", "_yaml"}),
        ("bounds/percent_cells.xlsx", {"load_workbook"}),
    ],
)
def test_a_file_is_parsed_once_for_all_the_questions(cases, monkeypatch, name, parsers):
    calls = Counter()

    def count(module, function):
        parse = getattr(module, function)
        monkeypatch.setattr(
            module, function, lambda *a, **k: calls.update([function]) or parse(*a, **k)
        )

    count(charset_normalizer, "from_bytes")
    count(delimited, "_records")
    count(delimited, "_with_labels_apart")
    count(documents, "_yaml")
    count(openpyxl, "load_workbook")
    [sources] = grouped([load(cases / name)])
    kind = likely_kind(sources[0])
    for answers in ({}, {"azimuth_zero": "x", "phase_step_deg": "1"}, {"unit": "mm"}):
        preview(sources, kind, answers)
        with suppress(InputError):
            interpret(RobustScenario(), sources, kind, answers)
    assert calls == dict.fromkeys(parsers, 1)
