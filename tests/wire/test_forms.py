import numpy as np
import pytest

from gridfront.sdk import FormBuilder
from gridfront.v1 import form_pb2
from gridfront.wire.messages import forms


@pytest.mark.parametrize("count", [1, 127, 128, 129, 16_385])
def test_a_form_is_packed_as_protobuf_itself_would(count):
    builder = FormBuilder(count, 1)
    x = builder.columns(-np.arange(count) / 3, np.inf, integer=True)
    builder.design(np.arange(count), 1, x)
    builder.require([(0.1, x[::-1])], "==", 2)
    builder.exclude(x, x)
    form = builder.build()

    def listed(part):
        if isinstance(part, tuple):
            return {name: array.tolist() for name, array in part._asdict().items()}
        return part.ravel().tolist()

    expected = form_pb2.LinearForm(**{name: listed(part) for name, part in vars(form).items()})
    assert forms.pack(form) == expected
    np.testing.assert_equal(vars(forms.unpack(expected)), vars(form))
