import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gridfront.sdk import InputError
from gridfront.v1.problem_pb2 import Matrix
from gridfront.wire.addresses import Address
from gridfront.wire.messages import matrices, structs

leaves = st.none() | st.booleans() | st.integers(-(2**53), 2**53) | st.floats(allow_nan=False)
plain = st.recursive(leaves | st.text(), lambda i: st.lists(i) | st.dictionaries(st.text(), i))


@given(st.dictionaries(st.text(), plain, max_size=3))
def test_plain_data_survives_a_struct(data):
    assert structs.unpack(structs.pack(data)) == data


@given(arrays(float, st.tuples(st.integers(0, 5), st.integers(1, 5))))
def test_a_matrix_survives_in_any_memory_order(matrix):
    matrices.pack(np.asfortranarray(matrix), message := Matrix())
    back = matrices.unpack(message)
    assert (back.shape, back.tobytes()) == (matrix.shape, matrix.tobytes())


@pytest.mark.parametrize("text", ["localhost", "http://localhost:1", "localhost:70000", ":1"])
def test_an_address_needs_a_host_and_a_port(text):
    with pytest.raises(InputError, match="expected HOST:PORT"):
        Address.parse(text, "server")


def test_only_loopback_counts_as_loopback():
    hosts = ["127.0.0.1", "[::1]", "localhost", "0.0.0.0", "[::]", "localhost.example"]
    assert [Address(host, 1).is_loopback for host in hosts] == [True] * 3 + [False] * 3
