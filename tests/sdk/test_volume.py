import math

import numpy as np
import pytest

from gridfront.sdk import indicators, pareto, volume


def sphere(count, objectives):
    points = np.abs(np.random.default_rng(1).standard_normal((count, objectives)))
    return np.vstack([np.eye(objectives), points / np.linalg.norm(points, axis=1, keepdims=True)])


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_the_rays_measure_the_true_hypervolume(objectives):
    points = sphere(30, objectives)
    held = volume.reaches(points, volume.rays(8192, objectives)).max(axis=0)
    true = indicators.hypervolume(points, np.full(objectives, volume.CORNER))
    assert held.mean() / math.factorial(objectives) == pytest.approx(true, rel=0.01)


def test_a_thinned_surface_has_nearly_the_best_volume_and_no_hole():
    points = sphere(3000, 3)
    thinned = points[pareto.thin(points, 100)]
    # SMS-EMOA's 100 points have 0.757, and the middles of even patches 0.735.
    assert indicators.hypervolume(thinned, np.full(3, 1.1)) > 0.752
    assert np.linalg.norm(points[:, None] - thinned, axis=2).min(axis=1).max() < 0.17
