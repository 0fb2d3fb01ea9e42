"""Which designs are the same."""

import numpy as np

from gridfront.sdk.arrays import Floats, Indices


def keys_of(designs: Floats) -> list[bytes]:
    return [design.tobytes() for design in designs + 0.0]  # the sum turns -0.0 into 0.0


def distinct_rows(designs: Floats) -> Indices:
    """Of equal designs, the first."""
    firsts: dict[bytes, int] = {}
    for row, key in enumerate(keys_of(designs)):
        firsts.setdefault(key, row)
    return np.array(list(firsts.values()), dtype=np.intp)
