"""The command's arguments. The numerics are imported only by the commands that need them."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from dashboard.assets import ASSETS
from dashboard.cli.exit_status import BAD_INPUT, INTERRUPTED

DEFAULT_PORT = 5006
# Panel's redirect from / would lose a link's query, and its login page asks an outside host.
_PAGES_OF_OUR_OWN = (
    "--index=app",
    f"--basic-login-template={ASSETS / 'login.html'}",
    f"--logout-template={ASSETS / 'logout.html'}",
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "sparsebeam", description="Design sparse and robust sensor arrays."
    )
    parser.add_argument(
        "--version", action="version", version=f"sparsebeam {version('sparsebeam')}"
    )
    commands = parser.add_subparsers(dest="command", required=True)

    serve = commands.add_parser(
        "serve",
        help="serve the dashboard",
        epilog="Any other option goes to `panel serve`.",
        allow_abbrev=False,
    )
    serve.add_argument("--port", type=int, default=DEFAULT_PORT, help="default: %(default)s")
    serve.add_argument("--address", default="localhost", help="default: localhost")

    exits = "Exit status: 0 on success, 1 if the design misses its mask, 2 on bad input."
    run = commands.add_parser(
        "run", help="solve a saved scenario and print its figures", epilog=exits
    )
    run.add_argument("scenario", type=Path, help="a file from Export, Save scenario")
    run.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="csv, npz, mat, html, svg, pdf, png; for taps also wav, h",
    )
    run.add_argument(
        "--plot", metavar="NAME", help="which plot an svg, pdf or png holds; default: beampattern"
    )
    run.add_argument(
        "--design",
        choices=("recommended", "paper"),
        default="recommended",
        help="which to write and check",
    )
    run.add_argument(
        "--prefix", default="sparsebeam", metavar="NAME", help="of the names in a C header"
    )

    study = commands.add_parser("study", help="run a study of a saved scenario")
    study.add_argument("scenario", type=Path, help="a file from Export, Save scenario")
    study.add_argument("name", nargs="?", help="a named study; a wrong name lists them")
    sweep = study.add_argument_group("a sweep of any input, in place of a named study")
    sweep.add_argument("--vary", metavar="INPUT", help="such as snr_db, or interferers_deg.0")
    sweep.add_argument("--from", dest="start", metavar="X", help="default: as on the page")
    sweep.add_argument("--to", dest="stop", metavar="X", help="default: as on the page")
    sweep.add_argument("--points", metavar="N", help="default: 21, or 61 with the weights held")
    sweep.add_argument("--values", nargs="+", metavar="X", help="in place of a range")
    sweep.add_argument("--methods", nargs="+", metavar="KEY", help="default: the page's two")
    sweep.add_argument("--hold", choices=("elements", "weights"), help="default: design anew")
    sweep.add_argument("--by", metavar="INPUT", help="a second input")
    sweep.add_argument("--by-values", nargs="+", metavar="X", help="up to five of its values")
    study.add_argument("--repeats", type=int, metavar="N", help="realisations to average")
    study.add_argument("--out", type=Path, metavar="FILE", help="CSV; default: standard output")
    study.add_argument(
        "--journal",
        type=Path,
        metavar="FILE",
        help="keeps finished trials; default: SCENARIO.NAME.trials",
    )
    where = study.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="local processes; default: all cores"
    )
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler; needs sparsebeam[cluster]"
    )

    commands.add_parser("compile", help="compile the solvers now, so that no user waits for it")
    return parser


def _serve(port: int, address: str, more: list[str]) -> int:
    from dashboard.live.precompiling import PRECOMPILER

    PRECOMPILER.start()
    from panel.command import main as panel

    hosts = {"localhost", "127.0.0.1", address} - {"0.0.0.0", "::"}
    origins = [
        f"--allow-websocket-origin={host}:{port}" for host in sorted(hosts) if ":" not in host
    ]
    app = str(Path(__file__).parents[2] / "app.py")
    own = [f"--port={port}", f"--address={address}", *origins, *_PAGES_OF_OUR_OWN]
    sys.argv = ["panel", "serve", app, *own, *more]
    panel()
    return 0


def _report_failed_output(error: OSError) -> int:
    """A file that cannot be written is an `InputError`; this is mostly the standard output."""
    where = error.filename or "The output"
    print(f"sparsebeam: {where} cannot be written: {error.strerror}.", file=sys.stderr)
    with suppress(OSError):
        sys.stdout.close()  # Python would try the rest of it again, and change the exit status
    return BAD_INPUT


def main(arguments: Sequence[str] | None = None) -> int:
    # threadpoolctl cannot limit Apple's BLAS, which reads this as NumPy is imported.
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
    parser = _parser()
    options, more = parser.parse_known_args(arguments)
    if options.command == "serve":
        return _serve(options.port, options.address, more)
    if more:
        parser.error(f"unrecognized arguments: {' '.join(more)}")
    try:
        from dashboard.cli.commands import COMMANDS
        from solvers import InputError

        try:
            exit_status = COMMANDS[options.command](options)
            sys.stdout.flush()  # or a full disk would show only as Python exits
            return exit_status
        except InputError as error:
            print(f"sparsebeam: {error}", file=sys.stderr)
            return BAD_INPUT
        except OSError as error:
            return _report_failed_output(error)
    except KeyboardInterrupt:
        print("sparsebeam: interrupted.", file=sys.stderr)
        return INTERRUPTED
