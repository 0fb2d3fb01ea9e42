"""The load after demand response: Eqs. 12 and 15 of Shayeghi and Shahryari.

Eq. 15 is printed with i for j, and without the self term.
"""

import numpy as np

from gridfront.models.dispatch.parameters import DispatchParameters
from gridfront.sdk import Fault, Floats, InputError, TimeAxis


def respond(parameters: DispatchParameters, time: TimeAxis) -> tuple[Floats, Floats]:
    """The load in kW, and the incentives paid in each step. Load moves within each 24 hours."""
    load, programme = parameters.load, parameters.demand_response
    if programme is None:
        return load.copy(), np.zeros(time.steps)
    elasticity, period = np.array(programme.elasticity), programme.period.astype(np.intp)
    base = programme.base_price
    if base is None and parameters.grid:
        base = parameters.grid.buy_price
    faults = []
    if period.max() >= len(elasticity):
        expected = f"expected a row of elasticity, from 0 to {len(elasticity) - 1}"
        faults.append(Fault("demand_response.period", f"reaches {period.max()}; {expected}"))
    if base is None or base.min() <= 0:
        faults.append(
            Fault("demand_response.base_price", "must be given, and above 0 in every step")
        )
    if faults or base is None:
        raise InputError(faults)

    price = base if programme.price is None else programme.price
    signal = (price - base + programme.incentive_per_kwh + programme.penalty_per_kwh) / base
    hours = time.each_step_hours
    day = (np.round(time.edge_minutes[:-1], 6) // (24 * 60)).astype(np.intp)
    by_period = np.zeros((day[-1] + 1, len(elasticity)))
    np.add.at(by_period, (day, period), signal * hours)
    own = np.diag(elasticity)
    cross = (by_period[day] * (elasticity - np.diag(own))[period]).sum(axis=1)
    demand = np.maximum(load * (1 + programme.participation * (own[period] * signal + cross)), 0)
    return demand, programme.incentive_per_kwh * np.maximum(load - demand, 0) * hours
