"""One fixed design's operation as a plain linear program in HiGHS, from a study's own figures."""

import time
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse


class Solved(NamedTuple):
    cost: float
    seconds: float
    """Of the solver alone, on the processor."""
    values: dict


class Program:
    def __init__(self):
        self.columns, self.entries, self.rows, self.named = [], [], [], {}
        self.width = self.height = 0

    def add(self, name, count, low=0.0, high=np.inf, cost=0.0):
        self.columns.append([np.broadcast_to(own, count) for own in (cost, low, high)])
        self.width += count
        self.named[name] = np.arange(self.width - count, self.width)
        return self.named[name]

    def require(self, terms, low, high):
        """A row for each column of the first term."""
        rows = self.height + np.arange(len(terms[0][0]))
        self.entries += [np.broadcast_arrays(factor, rows, columns) for columns, factor in terms]
        self.rows.append([np.broadcast_to(own, len(rows)) for own in (low, high)])
        self.height += len(rows)

    def solve(self, **options):
        """None if it is infeasible."""
        factors, rows, columns = map(np.concatenate, zip(*self.entries, strict=True))
        matrix = sparse.csc_array((factors, (rows, columns)), (self.height, self.width))
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = np.hstack(self.columns)
        lp.row_lower_, lp.row_upper_ = np.hstack(self.rows)
        own = lp.a_matrix_
        own.start_, own.index_, own.value_ = matrix.indptr, matrix.indices, matrix.data
        solver = highspy.Highs()
        solver.silent()
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.passModel(lp)
        began = time.process_time()
        solver.run()
        seconds = time.process_time() - began
        if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        found = np.array(solver.getSolution().col_value)
        values = {name: found[own] for name, own in self.named.items()}
        return Solved(solver.getObjectiveValue(), seconds, values)


def operation(net, buy, sell, battery, hours=1.0, demand=(), **site):
    """`net` is the load less the AC output, and `battery` has a study's keys for one unit.
    `demand` lists each charge's price and steps. `site` may have `import_max`, `export_max`,
    `dc` with a `converter`, `backup` as kW and price, and `unserved_price`.

    A plain site gets no variable that it does not need, so that the solver is at its fastest.
    """
    lp, count, kwh = Program(), len(net), battery["unit_kwh"]
    power = kwh * battery.get("max_c_rate", 1)
    import_max, export_max = site.get("import_max", np.inf), site.get("export_max", np.inf)
    converter, dc = site.get("converter"), site.get("dc", 0.0)
    is_on_dc = converter and battery.get("bus") != "ac"
    most_in = most_out = power
    if not (battery.get("charge_from_grid", True) and battery.get("discharge_to_grid", True)):
        most_in, most_out = _within_rules(net, dc, battery, converter, power, import_max)
    charge, discharge = lp.add("charge", count, 0, most_in), lp.add("discharge", count, 0, most_out)
    bought = lp.add("import", count, 0, import_max, buy * hours)
    sold = lp.add("export", count, 0, export_max, -sell * hours)
    stored = lp.add("stored", count, kwh * battery["soc_min"], kwh * battery.get("soc_max", 1))

    kept = np.full(count, (1 - battery.get("self_discharge_per_hour", 0)) ** hours)
    given = np.zeros(count)
    if battery.get("soc_start") is not None:
        given[0], kept[0] = kept[0] * kwh * battery["soc_start"], 0
    gains = (charge, -hours * battery["charge_efficiency"])
    losses = (discharge, hours / battery["discharge_efficiency"])
    lp.require([(stored, 1), (np.roll(stored, 1), -kept), gains, losses], given, given)

    terminals = [(discharge, 1), (charge, -1)]
    ac = [(bought, 1), (sold, -1), *([] if is_on_dc else terminals)]
    if converter:
        rated = converter["unit_kw"]
        inverted = lp.add("inverted", count, 0, rated)
        rectified = lp.add("rectified", count, 0, rated * converter["rectifier_share"])
        ac += [(inverted, 1), (rectified, -1 / converter["rectifier_efficiency"])]
        crossing = [(inverted, -1 / converter["inverter_efficiency"]), (rectified, 1)]
        lp.require(crossing + (terminals if is_on_dc else []), -dc, np.inf)
    if "backup" in site:
        rated, price = site["backup"]
        ac.append((lp.add("generated", count, 0, rated, price * hours), 1))
    if "unserved_price" in site:
        ac.append((lp.add("unserved", count, cost=site["unserved_price"] * hours), 1))
    lp.require(ac, net, np.inf if "export_max" in site else net)
    for number, (price, steps) in enumerate(demand):
        lp.require([(bought[steps], 1), (lp.add(f"peak {number}", 1, cost=price), -1)], -np.inf, 0)
    return lp


def _within_rules(net, dc, battery, converter, power, import_max):
    """The most charge and discharge of a battery that may not trade with the grid."""
    rated = converter["unit_kw"] if converter else 0
    out = converter["inverter_efficiency"] if converter else 1
    lacking = net - np.minimum(dc * out, rated)
    needed = lacking
    if converter and battery.get("bus") != "ac":
        back = converter["rectifier_efficiency"]
        needed = np.where(net > 0, np.minimum(net, rated) / out, net * back) - dc
    most_in = most_out = power
    if not battery.get("charge_from_grid", True):
        own = np.where(lacking > 0, 0, np.clip(-needed, 0, power))
        most_in = np.where(np.asarray(import_max) > 0, own, power)
    if not battery.get("discharge_to_grid", True):
        most_out = np.clip(needed, 0, power)
    return most_in, most_out
