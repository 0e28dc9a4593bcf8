"""Where a study's trials run: on local processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import closing, contextmanager, suppress
from multiprocessing.connection import Connection

from solvers import InputError

SCHEDULER_PATIENCE_S = 10
MOST_ON_WINDOWS = 61  # the processes that one pool can wait for


class WorkersLost(Exception):
    """The trials cannot go on, through no fault of their inputs. The message is one sentence."""


def _follow(lifeline: Connection) -> None:
    """In a worker: exit when the command lets go of the lifeline, as it also does by dying."""

    def exit_at_its_end() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command to act on
    threading.Thread(target=exit_at_its_end, daemon=True).start()


@contextmanager
def local_workers(count: int | None) -> Iterator[Executor]:
    """`count` processes, or one a core. Leaving by an error ends them in mid-trial."""
    if count is not None and sys.platform == "win32":
        count = min(count, MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")
    workers_end, our_end = context.Pipe(duplex=False)
    with (
        closing(workers_end),
        closing(our_end),
        ProcessPoolExecutor(count, context, _follow, (workers_end,)) as pool,
    ):
        try:
            yield pool
        except BrokenExecutor:
            raise WorkersLost("A worker died.") from None
        except BaseException:
            our_end.close()
            raise


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask and its event loop log a traceback for each thing that a lost connection breaks."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


@contextmanager
def cluster_workers(scheduler: str) -> Iterator[Executor]:
    """The workers of a Dask scheduler. Leaving withdraws the trials that they have not run."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask: install sparsebeam[cluster].") from None
    with _without_logs():
        try:
            client = Client(scheduler, timeout=SCHEDULER_PATIENCE_S)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
        with client:
            try:
                yield client.get_executor(pure=False)
            except KilledWorker:
                raise WorkersLost("Several workers died on the same trial.") from None
            except Exception as error:
                # Dask cancels the trials in flight, and refuses new ones in several ways.
                if isinstance(error, CancelledError) or client.status != "running":
                    raise WorkersLost(f"Lost the Dask scheduler at {scheduler}.") from None
                raise
