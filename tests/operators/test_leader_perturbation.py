from types import SimpleNamespace

import numpy as np
from pytest import approx

from gridfront.operators.leader_perturbation import Options, perturb


def test_equation_33_by_hand():
    parents = SimpleNamespace(leaders=np.array([[[10.0]], [[7.0]], [[2.0]]]))
    assert perturb(parents, Options()).item() == approx(8.8 + 0.4)
