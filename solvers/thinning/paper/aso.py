"""ASO on one round: the paper's (54) to (56), phases from least squares and then amplitudes."""

import numpy as np

from solvers.core.checks import Array
from solvers.thinning.paper.rounds import PRODUCTS_A_US, Algorithm, Round, Solving, gram_of


def aso(problem: Round, state: Array) -> Solving:
    # Repairs: side lobes aim at zero, and a small ridge keeps the solves sound.
    rows, level = problem._replace(level=problem.level * problem.main).weighted()
    gram = yield from gram_of(rows)
    rhs = level @ rows.conj()
    gram += 1e-6 * gram.diagonal().real.mean() * np.eye(len(gram))
    kept = np.arange(len(gram))
    values = np.zeros(len(gram), complex)
    while kept.size:
        block = gram[np.ix_(kept, kept)]
        phases = np.exp(1j * np.angle(np.linalg.solve(block, rhs[kept])))
        amplitude_rhs = (
            phases.conj() * rhs[kept]
        ).real - problem.sparsity * problem.penalty_weights[kept]
        amplitudes = np.linalg.solve((phases.conj()[:, None] * block * phases).real, amplitude_rhs)
        yield len(kept) ** 2 * (len(kept) / 2 + 100) / PRODUCTS_A_US
        # The paper clips negative amplitudes; dropping them and solving again keeps the optimum.
        negative = np.flatnonzero((amplitudes <= 0) & (problem.penalty_weights[kept] > 0))
        if not negative.size:
            values[kept] = amplitudes * phases
            break
        at_once = 1 if len(gram) <= 64 else 1 + len(negative) // 3
        kept = np.delete(kept, negative[np.argsort(amplitudes[negative])[:at_once]])
    return values


ASO = Algorithm(
    "ASO",
    aso,
    first_sparsity=30.0,
    most_rounds=400,
    main_gain=400,
    cooling=0.99,  # its exact solves overshoot at a fixed gain
    first_sample_weights=lambda level: 1 / level,
)
