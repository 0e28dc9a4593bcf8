"""Every key and column title that a release gave is still there."""

import json
from pathlib import Path

import pytest

from solvers.catalog import SCENARIOS, STUDIES
from solvers.scenarios.studying.studies import study_rows
from tests.released_names import CASES, names_of

RELEASES = json.loads((Path(__file__).parent / "saved/released_names.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES)
def test_a_design_and_its_exports_keep_their_names(case, tmp_path):
    now = names_of(case, tmp_path)
    released = [names["designs"][case] for names in RELEASES.values() if case in names["designs"]]
    assert released
    for before in released:
        lost = {part: set(keys) - set(now[part]) for part, keys in before.items()}
        assert not any(lost.values()), lost


@pytest.mark.parametrize("release", RELEASES)
def test_a_study_keeps_its_column_titles(release):
    for name, titles in RELEASES[release]["studies"].items():
        page, key = name.split()
        header = study_rows(STUDIES[page][key], SCENARIOS[page].from_preset(), [])[0]
        assert set(titles) <= set(header), name
        if release == "7a7a37b":
            assert list(header[: len(titles)]) == titles
