from my_plugin import blend, climber, from_pymoo, heat

from gridfront.sdk import testing


def test_the_model():
    testing.check_model(heat.MODEL, {"demand": [10, 40, 25]})


def test_the_algorithms():
    testing.check_algorithm(climber.ALGORITHM)
    testing.check_algorithm(from_pymoo.ALGORITHM, evaluations=200)


def test_the_operator():
    testing.check_operator(blend.OPERATOR)
