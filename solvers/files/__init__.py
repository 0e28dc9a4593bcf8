"""Reading and writing users' files. docs/files.md lists the formats and the limits."""

from solvers.files.export.exports import write_design
from solvers.files.positions.positions import read_positions
from solvers.files.readers.bounds import read_error_bounds
from solvers.files.readers.element_patterns import read_element_pattern
from solvers.files.readers.masks import read_mask
from solvers.files.readers.matrices import read_covariance, read_snapshots
from solvers.files.readers.recordings import Recording, read_recording
from solvers.files.readers.weights import read_weights
from solvers.files.scenarios import load_scenario, save_scenario

__all__ = [
    "Recording",
    "load_scenario",
    "read_covariance",
    "read_element_pattern",
    "read_error_bounds",
    "read_mask",
    "read_positions",
    "read_recording",
    "read_snapshots",
    "read_weights",
    "save_scenario",
    "write_design",
]
