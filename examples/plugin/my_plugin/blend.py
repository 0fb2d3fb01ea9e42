"""An operator, which can be a substrate of the reef or fill any other slot."""

from gridfront import sdk


class Options(sdk.Parameters):
    reach: sdk.NonNegative = 0.5
    """How far beyond its parents a gene may fall, as a share of their distance."""


def blend(parents: sdk.Parents, options: Options) -> sdk.Floats:
    own, leader = parents.designs, parents.leaders[0]
    return own + parents.rng.uniform(-options.reach, 1 + options.reach, own.shape) * (leader - own)


OPERATOR = sdk.Operator("blend", blend, Options, "Blend crossover with a leader")


@sdk.hookimpl
def gridfront_operators() -> list[sdk.Operator]:
    return [OPERATOR]
