"""Matrices as packed little-endian float64."""

import numpy as np

from gridfront.sdk import Fault, Floats, InputError
from gridfront.v1 import problem_pb2 as pb


def pack(matrix: Floats, message: pb.Matrix) -> None:
    """Fills a field in place, since passing a message to a constructor copies it."""
    message.rows, message.columns = matrix.shape
    message.values = matrix.astype("<f8", copy=False).tobytes()


def unpack(message: pb.Matrix, place: str = "matrix") -> Floats:
    """A writable copy of the values."""
    rows, columns, data = message.rows, message.columns, message.values
    if not (0 <= rows < 2**31 and 0 <= columns < 2**31) or len(data) != 8 * rows * columns:
        expected = f"expected 8 for each of {rows:,} x {columns:,} values"
        raise InputError(Fault(place, f"has {len(data):,} bytes; {expected}"))
    return np.frombuffer(data, "<f8").astype(np.float64).reshape(rows, columns)
