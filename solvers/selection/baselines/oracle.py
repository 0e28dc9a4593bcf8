"""The best and worst subsets by true SINR. An oracle: it needs the scene, which data never give."""

import numpy as np

from solvers.core.checks import InputError
from solvers.core.design import Status, Steps
from solvers.scenarios.scene_scenario import no_oracle_error
from solvers.selection.problem import Candidates, Options

MOST_SUBSETS = 200_000
MOST_WORK = 2e10  # subsets times their size cubed: several seconds
ENTRIES_A_BATCH = 40_000


def oracle(candidates: Candidates, options: Options, *, worst: bool) -> Steps:
    """Solve MVDR from the covariance on every subset, and rank by the SINR in the true scene."""
    if (scene := options.scene) is None:
        raise no_oracle_error()
    count = options.count_among(candidates)
    total = candidates.subset_count(count)
    most = min(MOST_SUBSETS, int(MOST_WORK / count**3))
    if total > most:
        raise InputError(
            f"The oracle would try {total:.3g} subsets; its limit is {most:,} of that size. "
            "Use a smaller array or count."
        )
    top = -np.inf
    chosen = np.flatnonzero(candidates.forced)  # it stays only if every subset is deaf
    for subsets in candidates.subsets(count, 1 + ENTRIES_A_BATCH // count**2):
        weights = candidates.on_array(candidates.solved(subsets))
        scores = -scene.sinr_db(weights) if worst else scene.sinr_db(weights)
        scores[~weights.any(axis=1)] = -np.inf  # a subset that is deaf to the look has no MVDR
        if scores.max() > top:
            top = scores.max()
            chosen = subsets[scores.argmax()]
        yield None
    yield candidates.design(chosen, Status.COMPUTED)
