from my_plugin import blend, climber, heat

from gridfront.sdk import testing


def test_the_model():
    testing.check_model(heat.MODEL, {"demand": [10, 40, 25]})


def test_the_algorithm():
    testing.check_algorithm(climber.ALGORITHM)


def test_the_operator():
    testing.check_operator(blend.OPERATOR)
