"""A network's losses hour by hour, as one would write it in NumPy: Eqs. 1 to 3 of the paper."""

import numpy as np


def losses_kwh(ends, ohms, injections_kw, voltage, hours=1.0, at_once=True):
    """`injections_kw` is nodes by steps, and the first node is the PCC."""
    incidence = np.zeros((len(ends), len(injections_kw)))
    incidence[np.arange(len(ends))[:, None], ends] = 1, -1
    incidence, injections = incidence[:, 1:], injections_kw[1:]
    weighted = incidence / ohms[:, None]
    shares = weighted @ np.linalg.inv(incidence.T @ weighted)
    if at_once:
        total = ohms @ ((shares @ injections) ** 2).sum(axis=1)
    else:
        total = sum(ohms @ (shares @ step) ** 2 for step in injections.T)
    return 1000 * hours * total / voltage**2
