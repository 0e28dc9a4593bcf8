"""However large an array is, it is told the limit of the function that it was given to."""

import numpy as np
import pytest

from solvers import InputError, adaptive, robust, thinning
from solvers.masks import Mask, Sector

MASK = Mask([Sector(0, 0, 0, 0), Sector(10, 90, -20)])
CALLS = {
    "synthesize": (1500, lambda positions: robust.synthesize(positions, MASK)),
    "thin": (1500, lambda positions: thinning.thin(positions, MASK)),
    "equal": (10_000, lambda positions: thinning.equal_amplitude(positions, 10, 0.1)),
    "track": (1024, lambda positions: adaptive.track(np.ones((4, len(positions))), positions, 0)),
}


@pytest.mark.parametrize("name", CALLS)
def test_each_function_names_its_own_limit(name):
    most, call = CALLS[name]
    for count in (most + 1, 20_000):
        with pytest.raises(InputError, match=f"{count} elements; the limit is {most}"):
            call(0.01 * np.arange(count))
