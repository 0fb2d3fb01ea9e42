import pytest

from gridfront.report.figures import figure


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1_412_529.4, "", "1,412,529"),
        (0.174321, "", "0.1743"),
        (-0.0, "", "0"),
        (0.05, "fraction", "5%"),
        (1e-9, "fraction", "<0.0001%"),
        (0.99999, "fraction", "99.999%"),
    ],
)
def test_rounding_never_turns_nearly_into_exactly(value, unit, text):
    assert figure(value, unit) == text
