"""Direct search: swaps first, then enumeration where that is quick, or a proof on request."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from solvers.beams.metrics import TINY
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.selection.direct_search.exact import best_subset, enumeration_work
from solvers.selection.direct_search.proof import EXACT_DB, Choice, Proof, descend, kick
from solvers.selection.direct_search.swap import climb
from solvers.selection.direct_search.tree import explore
from solvers.selection.problem import Candidates, Options

LIVE_WORK = 5_000_000  # about 20 ms; it covers every count on up to 20 sensors
WORK_A_STEP = 2_000_000  # a few milliseconds
OPENING_WORK = 500_000  # on the tree before an enumeration, only to record how the gap falls
PROOF_WORK = 1_200_000_000  # a second or two
MOST_UNSTREAMED = 256  # a search among more sensors takes long enough to show its progress
USEFUL_GAP_DB = 0.01  # easy scenes have countless near ties, and exactness buys nothing there


def _given_forced(candidates: Candidates) -> Choice:
    """The problem left for the other sensors: a Schur complement, with a spectrum in R's."""
    covariance = candidates.covariance
    look = candidates.look
    forced = candidates.forced
    spectrum = candidates.eigenvalues[[0, -1]]
    if not forced.any():
        return Choice(covariance, look, 0.0, *spectrum)
    across = covariance[np.ix_(forced, ~forced)]
    free = np.ix_(~forced, ~forced)
    known = np.linalg.solve(covariance[np.ix_(forced, forced)], np.c_[across, look[forced]])
    explained = across.conj().T @ known
    value = np.vdot(look[forced], known[:, -1]).real
    left = np.ascontiguousarray(covariance[free] - explained[:, :-1])
    return Choice(left, look[~forced] - explained[:, -1], float(value), *spectrum)


def _restarts(size: int, exact: bool) -> int:
    if exact:
        return 16  # only a start for the proof: the enumeration decides
    return 256 if size <= 64 else 32


def _starts(size: int, count: int, restarts: int, seed: int) -> Array:
    """One subset a row: a greedy one, which `climb` reads from −1, and then random ones."""
    orders = np.random.default_rng(seed).random((restarts + 1, size)).argsort(axis=1)
    starts = np.ascontiguousarray(orders[:, :count])
    starts[0] = -1
    return starts


def _with_gap(design: Design, gap_db: float) -> Design:
    return replace(design, metrics={**design.metrics, "gap_db": gap_db})


def _proven(candidates: Candidates, proof: Proof, history: dict[str, Array]) -> Design:
    is_exact = proof.gap_db <= EXACT_DB
    status = Status.OPTIMAL if is_exact else Status.BEST_FOUND
    design = candidates.design(
        candidates.with_forced(proof.subset), status, history | proof.history
    )
    return _with_gap(design, 0.0 if is_exact else proof.gap_db)


def search(candidates: Candidates, options: Options, *, prove: bool = True) -> Steps:
    """Maximise a_Sᴴ R_SS⁻¹ a_S over the subsets S of `count` candidates.

    history["search_power"] is the lowest output power after each restart, in units of the noise.
    With `prove`, metrics["gap_db"] is the most by which any subset can be better.
    """
    choice = _given_forced(candidates)
    size = len(choice.look)
    wanted = options.count_among(candidates) - int(candidates.forced.sum())
    if wanted in (0, size):
        yield _with_gap(candidates.design(candidates.with_forced(range(wanted)), Status.OPTIMAL), 0)
        return
    exact = prove and enumeration_work(size, wanted) <= LIVE_WORK
    starts = _starts(size, wanted, _restarts(size, exact), options.seed)
    scratch = np.zeros((wanted, size), complex)
    values = np.zeros(len(starts))
    climbs_a_step = max(WORK_A_STEP // (size * wanted**2), 1)
    for index, members in enumerate(starts):
        values[index] = choice.base + climb(choice.covariance, choice.look, members, scratch)
        if (index + 1) % climbs_a_step:
            continue
        if size > MOST_UNSTREAMED:
            yield candidates.design(candidates.with_forced(starts[values.argmax()]), Status.RUNNING)
        else:
            yield None
    history = {"search_power": 1 / np.maximum.accumulate(np.maximum(values, TINY))}
    picks = starts[values.argmax()]
    if not prove:
        yield candidates.design(candidates.with_forced(picks), Status.BEST_FOUND, history)
        return
    proof = Proof(choice, picks)
    if exact:
        if not explore.signatures:  # the proof takes seconds to compile, so show the subset first
            yield candidates.design(candidates.with_forced(picks), Status.RUNNING)
        yield from descend(proof, EXACT_DB, OPENING_WORK, fit=False)
        proof.offer((yield from best_subset(choice.covariance, choice.look, wanted)))
        proof.tighten(proof.value)
    yield _proven(candidates, proof, history)


def search_on(candidates: Candidates, first: Design, seed: int, gap_db: float) -> Steps:
    """From `search`'s result, until `gap_db` is proven or the budget ends.

    A design comes whenever the gap has closed notably, and at the end. There is none if `first` is
    proven that far already.
    """
    gap_db = max(gap_db, EXACT_DB)
    shown_db = first.metrics["gap_db"]
    if shown_db <= gap_db:
        return
    is_chosen = np.isin(candidates.sensors, first.active)
    proof = Proof(_given_forced(candidates), np.flatnonzero(is_chosen[~candidates.forced]))
    for _ in zip_longest(descend(proof, gap_db, PROOF_WORK), kick(proof, seed)):
        if proof.gap_db <= gap_db:
            break
        if proof.gap_db < 0.6 * shown_db:
            shown_db = proof.gap_db
            yield _proven(candidates, proof, dict(first.history))
        else:
            yield None
    yield _proven(candidates, proof, dict(first.history))
