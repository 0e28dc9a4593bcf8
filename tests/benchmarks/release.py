"""What is timed beside the last release. Only the terminal shows these comparisons."""

import io
import subprocess
import tempfile
import zipfile
from pathlib import Path

from tests.benchmarks.tables import RELEASE

ROOT = Path(__file__).parents[2]


def release_folder():
    """The release, from git. Its folder is kept, and with it the compiled solvers."""
    folder = Path(tempfile.gettempdir()) / f"sparsebeam-{RELEASE}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
        with zipfile.ZipFile(io.BytesIO(archive)) as files:
            files.extractall(folder)
    return folder
