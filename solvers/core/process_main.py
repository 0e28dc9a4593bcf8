"""What runs in a process of `processes.py`: calls come on standard input, and answers go back.

It is run as a script, and imports nothing heavy, so that it watches its parent from the start.
"""

import ctypes
import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import IO

NICENESS = 10
_LENGTH_BYTES = 8
_PR_SET_PDEATHSIG = 1  # from Linux's prctl.h


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    """Raises EOFError once the other side has gone."""
    length = int.from_bytes(pipe.read(_LENGTH_BYTES))
    message = pipe.read(length)
    if not message or len(message) < length:
        raise EOFError
    return message


def _listen(pipe: IO[bytes], requests: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            requests.put(receive(pipe))
    finally:
        os._exit(0)  # the parent has gone


def _answer(request: bytes) -> bytes:
    """The pickle of a call's result, the text of its error if any, and its seconds."""
    try:
        function, arguments = pickle.loads(request)
        started_s = time.perf_counter()
        result = function(*arguments)
        return pickle.dumps((result, "", time.perf_counter() - started_s))
    except BaseException as error:  # a panic in Rust, as in Clarabel, is no Exception
        return pickle.dumps((None, f"{type(error).__name__}: {error}", 0.0))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    if sys.platform != "win32":
        os.nice(NICENESS)
    if sys.platform == "linux":
        # `_listen` cannot act while a library holds Python's lock; the system can.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what a library prints is no answer
    # On Windows, loading a Fortran library waits for any pending read of descriptor 0.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    requests = queue.SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=[pipe, requests], daemon=True).start()
    while True:
        send(answers, _answer(requests.get()))


if __name__ == "__main__":
    main()
