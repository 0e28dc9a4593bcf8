"""The recommended method as a whole: a warm start to show, and then the search."""

from dataclasses import replace

from solvers.core.design import Design, Steps
from solvers.thinning.gauss_newton.margin import search_as_built, with_first_margin
from solvers.thinning.gauss_newton.search import search
from solvers.thinning.gauss_newton.warm_start import warm_start, with_stand_in
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Progress, Work, designs_of


def gauss_newton(problem: Problem, options: Options) -> Steps:
    """A warm start from the previous design is only shown; the result depends on the seed alone."""
    previous = options.previous
    if previous is None or previous.weights.shape != problem.forced_in.shape:
        work = _searching(problem, replace(options, previous=None))
    else:
        work = with_stand_in(problem, previous, _searching(problem, options))
    yield (yield from designs_of(work))


def _searching(problem: Problem, options: Options) -> Work[Design]:
    warm = None
    if options.previous is not None:
        warm = yield from warm_start(with_first_margin(problem), options.previous)
        yield Progress(design=warm)
    if problem.built is None:
        return (yield from search(problem, options, warm))
    return (yield from search_as_built(problem, options))
