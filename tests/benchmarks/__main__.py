"""Prints each figure beside its peer and target. Exits with 1 if a case fails to run."""

import argparse
import sys
import time
from pathlib import Path

from tests.benchmarks import (
    calibration,
    classroom,
    methods,
    pages,
    quality,
    release,
    robust,
    speech,
    sweeping,
    thinning,
)
from tests.benchmarks.isolation import isolated
from tests.benchmarks.tables import Failure, columns_of, line_of, table_of, with_table

PAGE = Path(__file__).parents[2] / "docs/benchmarks.md"
# Their figures stand on the problems' pages, and they run only when named.
ON_REQUEST = calibration.SECTIONS | speech.SECTIONS | robust.SECTIONS | thinning.SECTIONS


def usual_sections(smoke):
    """For each section, its cases by name. A case yields rows."""
    modules = (methods, quality, sweeping, release, pages, classroom)
    return {name: cases for module in modules for name, cases in module.sections(smoke).items()}


def parsed_arguments():
    usual = list(usual_sections(smoke=False))
    parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
    parser.add_argument(
        "sections",
        nargs="*",
        default=usual,
        help=f"by default {', '.join(usual)}; on request {', '.join(ON_REQUEST)}",
    )
    parser.add_argument("--write", action="store_true", help=f"put the tables in {PAGE.name}")
    parser.add_argument("--only", default="", metavar="TEXT", help="cases with this in their name")
    parser.add_argument("--smoke", action="store_true", help="tiny sizes, to see that all runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - {*usual, *ON_REQUEST}:
        parser.error(f"no section is named {', '.join(unknown)}")
    if (arguments.write or arguments.smoke) and set(arguments.sections) & set(ON_REQUEST):
        parser.error("the sections on request take neither --write nor --smoke")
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
    sections = usual_sections(arguments.smoke) | ON_REQUEST
    has_failed = False
    for section in arguments.sections:
        cases = {name: case for name, case in sections[section].items() if arguments.only in name}
        rows = run_section(section, cases) if cases else []
        has_failed |= any(isinstance(row, Failure) for row in rows)
        if arguments.write and section != release.SECTION:
            PAGE.write_text(with_table(PAGE.read_text("utf-8"), section, rows), "utf-8")
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
