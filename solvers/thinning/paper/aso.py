"""ASO on one round: the paper's (54) to (56), phases from least squares and then amplitudes."""

import numpy as np

from solvers.core.checks import Array
from solvers.thinning.paper.rounds import Round, Solving


def aso(task: Round, state: Array) -> Solving:
    """The paper clips negative amplitudes; dropping them and solving again keeps the constraint."""
    rows, level = task._replace(level=task.level * task.main).weighted()
    gram = rows.conj().T @ rows
    right = level @ rows.conj()
    gram += 1e-6 * gram.diagonal().real.mean() * np.eye(len(gram))
    kept = np.arange(len(gram))
    values = np.zeros(len(gram), complex)
    while kept.size:
        block = gram[np.ix_(kept, kept)]
        phases = np.exp(1j * np.angle(np.linalg.solve(block, right[kept])))
        pull = (phases.conj() * right[kept]).real - task.sparsity * task.prices[kept]
        sizes = np.linalg.solve((phases.conj()[:, None] * block * phases).real, pull)
        negative = np.flatnonzero((sizes <= 0) & (task.prices[kept] > 0))
        if not negative.size:
            values[kept] = sizes * phases
            break
        at_once = 1 if len(gram) <= 64 else 1 + len(negative) // 3
        kept = np.delete(kept, negative[np.argsort(sizes[negative])[:at_once]])
        if len(gram) > 64:
            yield None
    return values
