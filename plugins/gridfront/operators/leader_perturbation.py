"""IMOGWO's differential step: Eqs. 33 to 35 of Zhu et al., doi:10.3390/pr8121581."""

from gridfront.sdk import Floats, Number, Operator, Parameters, Parents, Positive


class Options(Parameters):
    u: Positive = 0.88
    """The weight of the main leader. Below 1 it pulls every variable toward zero."""
    k: Number = 0.08
    """The weight of the difference between the other two."""


def perturb(parents: Parents, options: Options) -> Floats:
    main, second, third = parents.leaders
    designs: Floats = options.u * main + options.k * (second - third)
    return designs


OPERATOR = Operator(
    "leader-perturbation", perturb, Options, "One leader, moved by the difference of two others"
)
