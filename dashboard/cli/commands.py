"""What `sparsebeam run`, `study` and `compile` do."""

import math
import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from dashboard.cli.exit_status import BAD_INPUT, INTERRUPTED, MASK_NOT_MET, TERMINATED
from dashboard.cli.trials import Asked, run_study, study_of
from dashboard.cli.workers import WorkersLost, cluster_workers, local_workers
from dashboard.live.precompiling import compile_every_method
from dashboard.live.sweeping import SweepForm
from dashboard.pages import PAGES, controls_of, view_of
from dashboard.plots.model import PICTURE_FORMATS
from solvers import InputError
from solvers.core.checks import one_of, whole_number
from solvers.core.compiling import has_disk_cache
from solvers.core.design import drain
from solvers.files import load_scenario
from solvers.files.export import exports
from solvers.files.export.c_header import checked_prefix
from solvers.files.export.spreadsheets import csv_bytes
from solvers.files.formats.source import write_atomically
from solvers.scenarios.scenario import RECOMMENDED, Scenario
from solvers.scenarios.solving import LiveSolver, Outcome
from solvers.scenarios.studying.studies import MOST_REPEATS, left_out, study_rows


def _check_folder(path: Path | None) -> None:
    """Before the work, not after it."""
    if path is not None and not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError(f"{path} cannot be written: its folder is missing or read-only.")


def _print_column(outcome: Outcome, title: str, values: Mapping[str, float]) -> None:
    print(f"\n{title}")
    for figure in outcome.metrics():
        value = figure.text(values.get(figure.key))
        print(f"  {figure.label:20}{value:>12} {figure.unit}".rstrip())


def _print_figures(outcome: Outcome) -> None:
    print(view_of(outcome).sentence)
    for role, name in outcome.method_names.items():
        design = outcome.designs[role]
        _print_column(outcome, f"{name}. {design.status_sentence}", design.metrics)
    if outcome.beams:
        _print_column(outcome, "The worst of the beams.", outcome.beams.figures)
    for warning in outcome.warnings():
        print(f"Warning: {warning}", file=sys.stderr)


def _write(outcome: Outcome, options: Namespace, suffix: str) -> None:
    """HoloViews takes seconds to import, so only a file that needs it does."""
    if suffix in PICTURE_FORMATS:
        from dashboard.plots.render.printing import picture_bytes
        from dashboard.plotting import described_plot

        plot = described_plot(outcome, options.plot or "beampattern")
        write_atomically(options.out, picture_bytes(plot, suffix))
    elif suffix == "html":
        from dashboard.dialogs.report import report_html

        report = report_html(view_of(outcome), PAGES[outcome.scenario.page], options.design)
        write_atomically(options.out, report.encode())
    else:
        exports.write_design(outcome, options.out, options.design, options.prefix)


def run(options: Namespace) -> int:
    scenario = load_scenario(options.scenario)
    suffix = options.out.suffix[1:].lower() if options.out else ""
    checked_prefix(options.prefix)
    if options.plot and suffix not in PICTURE_FORMATS:
        raise InputError(f"--plot needs --out with one of: {', '.join(PICTURE_FORMATS)}.")
    if options.out:
        formats = [*exports.design_formats(scenario.page), "html", *PICTURE_FORMATS]
        one_of("The suffix of --out", suffix, formats)
        _check_folder(options.out)
    with threadpool_limits(1):
        frames = LiveSolver().frames(scenario)
        *_, last = filter(None, tqdm(frames, "Solving", unit=" steps", disable=None, leave=False))
        outcome = last()
    if options.out:
        _write(outcome, options, suffix)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # an old console has no Greek
    _print_figures(outcome)
    if outcome.beams and options.design == RECOMMENDED:
        is_met = outcome.beams.is_met
        miss = "not every direction has a beam within the limits"
    else:
        is_met = scenario.meets_mask(outcome.designs[options.design])
        miss = f"the {options.design} design does not meet the mask"
    if is_met:
        return 0
    print(f"sparsebeam: {miss}.", file=sys.stderr)
    return MASK_NOT_MET


class _Terminated(BaseException):
    """SIGTERM, raised like KeyboardInterrupt so that the workers are ended on the way out."""


@contextmanager
def _raising_on_sigterm() -> Iterator[None]:
    def terminate(*_: object) -> None:
        raise _Terminated

    if threading.current_thread() is not threading.main_thread():  # only it may handle signals
        yield
        return
    before = signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _workers(options: Namespace) -> AbstractContextManager[Executor]:
    if options.scheduler is not None:
        return cluster_workers(options.scheduler)
    if options.workers is None:
        return local_workers(None)
    return local_workers(whole_number("--workers", options.workers, 1, 1024))


def _stopped(why: str, journal: Path, exit_status: int) -> int:
    how = f"To resume, run the command again: {journal} keeps the finished trials."
    print(f"sparsebeam: {why} {how}", file=sys.stderr)
    return exit_status


def _asked(scenario: Scenario, options: Namespace) -> Asked:
    typed = (getattr(options, field) or "" for field in SweepForm._fields)
    form = SweepForm(*(text if isinstance(text, str) else ",".join(text) for text in typed))
    if bool(options.name) == bool(form.vary) or (options.name and any(form)):
        raise InputError("Give either a study's name, or --vary with the choices of a sweep.")
    if form.values and (form.start or form.stop or form.points):
        raise InputError("Give either --values, or --from, --to and --points.")
    if form.by_values and not form.by:
        raise InputError("--by-values needs --by, which names the second input.")
    return options.name or form.filled(controls_of(scenario))


def study(options: Namespace) -> int:
    scenario = load_scenario(options.scenario)
    asked = _asked(scenario, options)
    chosen = study_of(scenario, asked)
    scenario = drain(chosen.prepared(scenario))
    repeats = chosen.repeats if options.repeats is None else options.repeats
    total = len(chosen.trials(scenario, whole_number("--repeats", repeats, 1, 200 * MOST_REPEATS)))
    journal = options.journal or options.scenario.with_suffix(f".{options.name or 'sweep'}.trials")
    _check_folder(options.out)
    _check_folder(journal)
    try:
        with _raising_on_sigterm(), _workers(options) as executor:
            trials = run_study(scenario, asked, repeats, executor, journal)
            with tqdm(trials, chosen.label, total, unit=" trials", disable=None) as shown:
                points = [point for trial in shown for point in trial]
    except WorkersLost as error:
        return _stopped(str(error), journal, BAD_INPUT)
    except KeyboardInterrupt:
        return _stopped("Interrupted.", journal, INTERRUPTED)
    except _Terminated:
        return _stopped("Terminated.", journal, TERMINATED)
    if not any(point.figures or math.isfinite(point.y) for point in points):
        journal.unlink()
        raise InputError("No trial gave a design; `sparsebeam run` on the scenario says why.")
    if isinstance(asked, SweepForm):  # its table gives the reason for each gap
        table = csv_bytes(asked.sweep(controls_of(scenario)).table(points))
    else:
        for sentence in left_out(scenario, points):
            print(sentence, file=sys.stderr)
        table = csv_bytes(study_rows(chosen, scenario, points))
    if options.out:
        write_atomically(options.out, table)
    else:
        sys.stdout.buffer.write(table.decode("utf-8-sig").encode())  # the mark is for Excel
    journal.unlink()
    return 0


def compile_solvers(_: Namespace) -> int:
    if not has_disk_cache():
        raise InputError(
            "No cache folder is writable, so each process will compile in memory. "
            "To keep compiled code, set NUMBA_CACHE_DIR to a writable folder."
        )
    for _done in tqdm(compile_every_method(), "Compiling", unit=" methods", disable=None):
        pass
    return 0


COMMANDS = {"run": run, "study": study, "compile": compile_solvers}
