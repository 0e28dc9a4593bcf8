"""Prints each figure beside its peer and target. Exits with 1 if a case fails to run."""

import argparse
import sys
import time
from pathlib import Path

from tests.benchmarks import (
    classroom,
    measured,
    methods,
    pages,
    quality,
    robust_sky,
    robust_yield,
    sweeping,
    thinning,
    thinning_as_built,
    uncalibrated,
)
from tests.benchmarks.isolation import isolated
from tests.benchmarks.tables import Failure, columns_of, line_of, table_of, with_table

PAGE = Path(__file__).parents[2] / "docs/benchmarks.md"
# Their figures stand on the problems' pages, and they run only when named.
SWEEPS = (
    uncalibrated.SECTIONS
    | measured.SECTIONS
    | robust_sky.SECTIONS
    | thinning.SECTIONS
    | thinning_as_built.SECTIONS
)
SWEEPS |= robust_yield.SECTIONS


def page_sections(smoke):
    """For each table of the page, its cases by name. A case yields rows."""
    modules = (methods, quality, sweeping, pages, classroom)
    return {name: cases for module in modules for name, cases in module.sections(smoke).items()}


def parsed_arguments():
    on_page = list(page_sections(smoke=False))
    parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
    parser.add_argument(
        "sections",
        nargs="*",
        default=on_page,
        help=f"by default {', '.join(on_page)}; or the sweeps {', '.join(SWEEPS)}",
    )
    parser.add_argument("--write", action="store_true", help=f"put the tables in {PAGE.name}")
    parser.add_argument("--only", default="", metavar="TEXT", help="cases with this in their name")
    parser.add_argument("--smoke", action="store_true", help="tiny sizes, to see that all runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - {*on_page, *SWEEPS}:
        parser.error(f"no section is named {', '.join(unknown)}")
    if (arguments.write or arguments.smoke) and set(arguments.sections) & set(SWEEPS):
        parser.error("the sweeps take neither --write nor --smoke")
    if arguments.write and (arguments.only or arguments.smoke):
        parser.error("--write takes whole sections at their full size")
    return arguments


def run_section(section, cases):
    started_s = time.monotonic()
    columns = columns_of(section)
    print(f"\n## {section.title()}\n\n{table_of(columns, [])}", flush=True)
    rows = []
    for name, case in cases.items():
        found, failure = isolated(case)
        if failure:
            found.append(Failure(name, failure))
        for row in found:
            print(line_of(columns, row), flush=True)
        rows += found
    print(f"\n({time.monotonic() - started_s:.0f} s)", flush=True)
    return rows


def main():
    arguments = parsed_arguments()
    sections = page_sections(arguments.smoke) | SWEEPS
    has_failed = False
    for section in arguments.sections:
        cases = {name: case for name, case in sections[section].items() if arguments.only in name}
        rows = run_section(section, cases) if cases else []
        has_failed |= any(isinstance(row, Failure) for row in rows)
        if arguments.write:
            PAGE.write_text(with_table(PAGE.read_text("utf-8"), section, rows), "utf-8")
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
