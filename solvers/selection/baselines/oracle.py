"""The best and worst subsets by true SINR. An oracle: it needs the scene, which data never give."""

import itertools
import math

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
    forced = np.flatnonzero(candidates.forced)
    free = np.flatnonzero(~candidates.forced)
    total = math.comb(len(free), count - len(forced))
    most = min(MOST_SUBSETS, int(MOST_WORK / count**3))
    if total > most:
        raise InputError(
            f"The oracle would try {total:.3g} subsets; its limit is {most:,} of that size. "
            "Use a smaller array or count."
        )
    picks = itertools.combinations(free, count - len(forced))
    top = -np.inf
    chosen = forced  # it stays only if every subset is deaf
    batch_size = 1 + ENTRIES_A_BATCH // count**2
    while batch := [(*forced, *rest) for rest in itertools.islice(picks, batch_size)]:
        subsets = np.array(batch)
        blocks = candidates.covariance[subsets[:, :, None], subsets[:, None, :]]
        solved = np.linalg.solve(blocks, candidates.look[subsets][..., None])[..., 0]
        weights = np.zeros((len(subsets), candidates.array_size), complex)
        np.put_along_axis(weights, candidates.sensors[subsets], solved, axis=1)
        scores = -scene.sinr_db(weights) if worst else scene.sinr_db(weights)
        scores[~weights.any(axis=1)] = -np.inf  # a subset that is deaf to the look has no MVDR
        if scores.max() > top:
            top = scores.max()
            chosen = subsets[scores.argmax()]
        yield None
    yield candidates.design(chosen, Status.COMPUTED)
