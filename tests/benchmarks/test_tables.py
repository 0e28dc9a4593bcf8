"""The benchmark's own bookkeeping; nothing here is timed."""

import pytest

from tests.benchmarks.isolation import isolated
from tests.benchmarks.tables import COLUMNS, RELEASE, Failure, Row, line_of, with_table

PAGE = """Before
<!-- table: first -->old<!-- end of table -->
<!-- table: second -->kept<!-- end of table -->"""


def test_a_table_replaces_only_its_own():
    text = with_table(
        PAGE, "first", [Row("Solve", 170, "ms", None, "SCS", 100), Failure("Crowd", "a | b")]
    )
    assert "| Solve | 170 ms (1.70×) | SCS: 100 ms |" in text
    assert "| Crowd | **Failed to run:** a / b |  |" in text
    assert "old" not in text and "kept" in text
    with pytest.raises(ValueError, match="third"):
        with_table(PAGE, "third", [])


def test_targets_and_the_release_are_printed_but_not_published():
    paint = Row("Paint", 170, "ms", None, RELEASE, 100, 0.85)
    printed = f"| Paint | 170 ms (1.70×) | {RELEASE}: 100 ms | ≤ 0.85×: MISSED |"
    assert line_of(COLUMNS, paint) == printed
    text = with_table(PAGE, "first", [paint, Row("Hidden", 2, "", 0, minor=True)])
    assert "\n\n| What | Ours |\n|---|---|\n| Paint | 170 ms |\n\n" in text


def breaking():
    yield 1
    raise KeyError("gone")


def test_a_failing_case_keeps_its_rows_so_far():
    assert isolated(breaking) == ([1], "KeyError: 'gone'")
