"""A village laid out the plain way: poles at the centres of clusters, and a spanning tree."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist


def cost(points, main_per_m, drop_per_m, pole, span_m, reach_m, most):
    """The least over many numbers of clusters. The first point is the plant."""
    consumers, least = points[1:], np.inf
    for count in np.unique(
        np.linspace(len(consumers) / most + 1, len(consumers) / 2, 12).astype(int)
    ):
        poles, drops = _clusters(consumers, count, most)
        # One that is out of reach gets a pole of its own.
        poles = np.vstack([points[:1], poles, consumers[drops > reach_m]])
        mains = minimum_spanning_tree(cdist(poles, poles)).data
        between = (np.ceil(mains / span_m) - 1).sum()
        lines = main_per_m * mains.sum() + drop_per_m * drops[drops <= reach_m].sum()
        least = min(least, lines + pole * (len(poles) - 1 + between))
    return least


def _clusters(consumers, count, most):
    """By k-means with a limit on their size: their centres, and each consumer's way to its own."""
    centres = consumers[np.random.default_rng(0).choice(len(consumers), count, replace=False)]
    for _ in range(15):
        squares = np.repeat(cdist(consumers, centres, "sqeuclidean"), most, axis=1)
        own = linear_sum_assignment(squares)[1] // most
        for cluster in np.unique(own):
            centres[cluster] = consumers[own == cluster].mean(axis=0)
    return centres[np.unique(own)], np.linalg.norm(consumers - centres[own], axis=1)
