"""A container's health check: does the server that it was started with still answer?"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from urllib.request import urlopen

from dashboard.cli.arguments import DEFAULT_PORT


def liveness_url(command: Sequence[str]) -> str:
    """Where the server of that `sparsebeam serve` command line answers."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--port", type=int, default=DEFAULT_PORT)
    parser.add_argument("--prefix", default="")
    options, _ = parser.parse_known_args(command)
    prefix = f"/{options.prefix.strip('/')}".rstrip("/")
    return f"http://localhost:{options.port}{prefix}/liveness"


if __name__ == "__main__":
    entry_point = Path("/proc/1/cmdline").read_text().split("\0")
    urlopen(liveness_url(entry_point), timeout=5).close()
