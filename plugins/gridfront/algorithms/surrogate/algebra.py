"""Linear algebra whose last bits do not depend on the number of BLAS threads.

A BLAS spreads large calls over its threads, which changes the order of sums, and a search that is
led by those sums would then neither repeat nor resume. So every call here is too small to spread.
"""

import numpy as np
from scipy.linalg import lapack

from gridfront.sdk import Floats

# OpenBLAS keeps to one thread up to 2**18 multiplications, and for factors of under 64 rows.
_MULTIPLICATIONS, _ROWS = 2**18, 48


def product(left: Floats, right: Floats) -> Floats:
    """``left @ right``, a few rows at a time."""
    rows = min(_MULTIPLICATIONS // right.size, len(left))
    if rows < 2 or right.shape[1] < 2:  # BLAS has other limits for vectors; einsum does not call it
        return np.asarray(np.einsum("ij,jk->ik", left, right))
    padded = np.zeros((len(left) + -len(left) % rows, len(right)))
    padded[: len(left)] = left
    strips: Floats = padded.reshape(-1, rows, len(right)) @ np.ascontiguousarray(right)
    return strips.reshape(len(padded), -1)[: len(left)]


def times(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray(np.einsum("ij,j->i", matrix, vector))


def whitener(matrix: Floats) -> Floats:
    """The inverse of the lower Cholesky factor. Raises `LinAlgError` if there is none."""
    if len(matrix) <= _ROWS:
        factor, failed = lapack.dpotrf(matrix, lower=True)
        if failed:
            raise np.linalg.LinAlgError("the matrix is not positive definite")
        return np.asarray(lapack.dtrtri(factor, lower=True)[0])
    half, whole = len(matrix) // 2, np.zeros_like(matrix)
    whole[:half, :half] = first = whitener(matrix[:half, :half])
    below = product(matrix[half:, :half], first.T)
    whole[half:, half:] = second = whitener(matrix[half:, half:] - product(below, below.T))
    whole[half:, :half] = -product(second, product(below, first))
    return whole
