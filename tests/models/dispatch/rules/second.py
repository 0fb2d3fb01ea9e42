"""A second formulation of dispatch, from the rules alone. It shares no code with the model.

It is plain rather than fast: every choice is a binary, and every preference is a solve of its own.
"""

import itertools
from dataclasses import dataclass

import highspy

from tests.models.dispatch.rules.reading import Site, initial_state, ramps, start_cost

SLACK = 1e-6  # by which a later solve may worsen an earlier one's result
OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-8,
    "mip_feasibility_tolerance": 1e-8,
    # On models this small, these cost more time than they save.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass
class Optimum:
    cost: float
    credit: float
    stored: float  # kWh at the end
    held: float  # kWh x hours
    given_way: float  # kWh below the default end floors
    bound: float  # the least cost less credit if no store had to hurry back to its band


def solve(study, give_way=None):
    """The best plan's figures, or None if there is no plan.

    With `give_way`, the default end floors may be missed by that many kWh, needed or not.
    """
    site = Site(study)
    if any(site.energy_drawn(load) is None for load in site.flexible_loads):
        return None
    plan = Plan(site)
    least_shed = plan.least(plan.shed_cost)
    if least_shed is None:
        return None

    # The floors give only what the least shedding takes. After that, shedding is a mere cost.
    if give_way is None:
        row = plan.require(plan.shed_cost <= least_shed + SLACK)
        give_way = plan.least(plan.given_way)
        plan.highs.changeRowBounds(row.index, -highspy.kHighsInf, highspy.kHighsInf)
    plan.require(plan.given_way <= give_way + SLACK)

    bound = net = plan.least(plan.cost - plan.credit)
    if any(store.starts_outside for store in site.stores):
        # The generators that "run anyway" are those of the plan that is in no hurry.
        running, shed = [round(plan.value(on)) for on in plan.running], plan.value(plan.shed_cost)
        for on, state in zip(plan.running, running, strict=True):
            plan.require(on == state)
        plan.require(plan.shed_cost <= shed + SLACK)
        for distance in plan.outside:
            plan.settle(distance)
        net = plan.least(plan.cost - plan.credit)
    plan.require(plan.cost - plan.credit <= net + SLACK)
    stored, held = -plan.settle(-plan.stored), -plan.settle(-plan.held)
    credit = plan.value(plan.credit)
    return Optimum(net + credit, credit, stored, held, give_way, bound)


class Plan:
    def __init__(self, site):
        self.site, self.highs = site, highspy.Highs()
        self.highs.silent()
        for option, value in OPTIONS.items():
            self.highs.setOptionValue(option, value)
        self.require = self.highs.addConstr
        self.zero = self.number(0)
        self.cost, self.credit, self.shed_cost, self.given_way, self.stored, self.held = (
            0 * self.zero for _ in range(6)
        )
        self.supply, self.reserve, self.outside, self.importing, self.exporting = (
            [0 * self.zero for _ in site.steps] for _ in range(5)
        )
        self.running, self.kw = [], {}

        if site.grid:
            self.add_grid(site.grid)
        for unit in site.generators:
            self.add_generator(unit)
        for source in site.renewables:
            self.add_renewable(source)
        for store in site.stores:
            self.add_store(store)
        for load in site.flexible_loads:
            self.add_flexible_load(load)
        for t in site.steps:
            for most, price in site.sheddable(t):
                shed = self.number(most)
                self.supply[t] += shed
                self.shed_cost += price * site.hours[t] * shed
            for inverter in site.inverters:
                through = sum(self.kw[name, t] for name in inverter["units"])
                self.require(through <= inverter["max_kw"])
                self.require(through >= -inverter["max_kw"])
            self.require(self.supply[t] == site.load[t])
            self.require(self.reserve[t] >= site.reserve(t))
        self.cost += self.shed_cost

    def number(self, most=highspy.kHighsInf, least=0):
        return self.highs.addVariable(lb=least, ub=most)

    def binary(self, allowed=True):
        return self.highs.addIntegral(lb=0, ub=int(allowed))

    def value(self, expression):
        return self.highs.val(expression)

    def least(self, objective):
        self.highs.minimize(objective)
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        assert status == highspy.HighsModelStatus.kOptimal, status
        return self.value(objective)

    def settle(self, objective):
        best = self.least(objective)
        self.require(objective <= best + SLACK)
        return best

    def on_curve(self, points):
        """`on, x, y`: all 0, or 1 and a point on the line through `points`."""
        on, x, y = (0 * self.zero for _ in range(3))
        for (x0, y0), (x1, y1) in itertools.pairwise(points):
            chosen, along = self.binary(), self.number(1)
            self.require(along <= chosen)
            on += chosen
            x += x0 * chosen + (x1 - x0) * along
            y += y0 * chosen + (y1 - y0) * along
        self.require(on <= 1)
        return on, x, y

    def connect(self, part, t, gives, takes=0):
        loss = part.get("converter_loss", 0)
        self.supply[t] += (1 - loss) * gives - (1 + loss) * takes
        self.kw[part.get("name"), t] = gives - takes

    def add_grid(self, grid):
        site = self.site
        up, limit = site.series(grid, "available", 1), site.series(grid, "import_max_kw")
        # Twice what the site can take, which leaves room for the converters' losses.
        plenty = 2 * (
            max(site.load)
            + sum(store.keys["charge_max_kw"] for store in site.stores)
            + sum(load["max_kw"] for load in site.flexible_loads)
        )
        imports = []
        for t, hours in enumerate(site.hours):
            bought, sold = self.number(), self.number()
            buys, sells = self.binary(up[t]), self.binary(up[t])
            self.require(buys + sells <= 1)
            self.require(sold <= site.series(grid, "export_max_kw")[t] * sells)
            if "import_excess_cost_per_kwh" in grid:
                excess = self.number()
                self.require(bought <= plenty * buys)
                self.require(excess >= bought - limit[t])
                self.cost += hours * grid["import_excess_cost_per_kwh"] * excess
            else:
                self.require(bought <= limit[t] * buys)
            self.cost += hours * site.series(grid, "buy_price")[t] * bought
            self.cost -= hours * site.series(grid, "sell_price")[t] * sold
            self.connect(grid, t, bought, sold)
            self.importing[t], self.exporting[t] = buys, sells
            imports.append(bought)
        for charge in grid.get("demand_charges", []):
            rise = self.number()
            self.cost += charge["price_per_kw"] * rise
            for bought in itertools.compress(imports, site.series(charge, "applies", 1)):
                self.require(rise >= bought - charge.get("peak_so_far_kw", 0))

    def add_renewable(self, source):
        for t, forecast in enumerate(self.site.forecast(source)):
            kw = self.number(forecast, least=0 if source.get("curtailable", True) else forecast)
            self.cost += self.site.hours[t] * self.site.series(source, "cost_per_kwh")[t] * kw
            self.connect(source, t, kw)

    def add_generator(self, unit):
        site, least, most = self.site, unit.get("min_kw", 0), unit["max_kw"]
        curve = unit.get("cost_curve", {"power_kw": [least, most], "cost_per_hour": [0, 0]})
        points = list(zip(curve["power_kw"], curve["cost_per_hour"], strict=True))
        up = site.series(unit, "available", 1)
        was_on, _, before = initial_state(unit)
        states = []
        for t, hours in enumerate(site.hours):
            on, kw, on_curve = self.on_curve(points)
            self.require(on <= up[t])
            self.require(kw >= least * on)
            self.require(kw <= most * on)
            if up[t] and before is not None:
                rise, fall = (min(ramp, most) for ramp in ramps(unit, hours))
                self.require(kw - before <= rise * was_on + max(rise, least) * (1 - was_on))
                self.require(before - kw <= fall * on + max(fall, least) * (1 - on))
            self.cost += hours * (on_curve + unit.get("cost_per_hour", 0) * on)
            self.cost += hours * site.series(unit, "cost_per_kwh")[t] * kw
            self.reserve[t] += most * on - kw
            self.connect(unit, t, kw)
            states.append(on)
            was_on, before = on, kw
        self.add_commitment(unit, states)
        self.running += states

    def add_commitment(self, unit, on):
        hours, up = self.site.hours, self.site.series(unit, "available", 1)
        at_first, lasted, _ = initial_state(unit)

        def hold(state, first, remaining, switched):
            for t in self.site.steps[first:]:
                if sum(hours[first:t]) >= remaining - 1e-9 or (state and not up[t]):
                    break
                self.require((on[t] if state else 1 - on[t]) >= switched)

        least_up, least_down = unit.get("min_up_hours", 0), unit.get("min_down_hours", 0)
        hold(at_first, 0, (least_up if at_first else least_down) - lasted, 1)
        for t in self.site.steps:
            started = on[t] - (on[t - 1] if t else int(at_first))
            hold(True, t, least_up, started)
            hold(False, t, least_down, -started)
            starting, stopping = self.number(), self.number()
            self.cost += starting + stopping
            self.require(stopping >= -unit.get("stop_cost", 0) * started)
            for since in range(t + 1):
                off = sum(hours[since:t]) + (lasted if since == 0 and not at_first else 0)
                self.require(starting >= start_cost(unit, off) * (started - sum(on[since:t])))

    def add_store(self, store):
        site, keys, full = self.site, store.keys, store.capacity
        before, was_inside = store.start, 0
        for t, hours in enumerate(site.hours):
            up = site.series(keys, "available", 1)[t]
            charging, charge, gained = self.on_curve(store.rates("charge"))
            discharging, discharge, spent = self.on_curve(store.rates("discharge"))
            self.require(charging + discharging <= up)
            self.require(charge <= keys["charge_max_kw"])
            self.require(charge >= keys.get("charge_min_kw", 0) * charging)
            self.require(discharge <= keys["discharge_max_kw"])
            if not keys.get("charge_from_grid", True):
                self.require(charging + self.importing[t] <= 1)
            if not keys.get("discharge_to_grid", True):
                self.require(discharging + self.exporting[t] <= 1)
            self.connect(keys, t, discharge, charge)
            self.cost += hours * keys.get("charge_cost_per_kwh", 0) * charge
            self.cost += hours * keys.get("discharge_cost_per_kwh", 0) * discharge

            energy = self.number(full)
            self.require(energy == store.kept(hours) * before + hours * (gained - spent))
            inside = self.binary() if store.starts_outside else 1
            below, above = store.start < store.low, store.start > store.high
            self.require(energy >= store.low * (inside if below else 1))
            self.require(energy <= store.high + (full * (1 - inside) if above else 0))
            if store.starts_outside:
                distance = self.number()
                self.require(distance >= (store.low - energy if below else energy - store.high))
                self.outside[t] += distance
                self.require(inside >= was_inside)
                if below:
                    self.require(discharging <= was_inside)
                    self.require(energy <= store.low + full * inside)
                else:
                    self.require(energy <= before + full * inside)

            priced = "soc_goal_cost_per_kwh" in keys
            short = self.number(full if priced else 0)
            self.require(energy + short >= site.series(keys, "soc_goal")[t] * full)
            self.cost += keys.get("soc_goal_cost_per_kwh", 0) * short

            if keys.get("provides_reserve") and up:
                spare, usable = self.number(), energy - store.low * (inside if below else 1)
                self.require(spare <= keys["discharge_max_kw"] - (discharge - charge))
                self.require(spare <= usable * (store.reserve_efficiency / hours))
                if below:
                    self.require(spare <= full / hours * inside)
                self.reserve[t] += spare
            self.held += hours * energy
            before, was_inside = energy, inside

        self.stored += energy
        self.credit += keys.get("end_value_per_kwh", 0) * energy
        self.require(energy >= keys.get("soc_end_min", 0) * full)
        if store.default_floor is not None:
            missing = self.number()
            self.require(energy + missing >= store.default_floor)
            self.given_way += missing

    def add_flexible_load(self, load):
        drawn, starts, was_on = 0, 0, 0
        for t, up in enumerate(self.site.series(load, "available", 1)):
            on, kw, start = self.binary(up), self.number(), self.number()
            self.require(kw >= load.get("min_kw", 0) * on)
            self.require(kw <= load["max_kw"] * on)
            self.require(start >= on - was_on)
            self.supply[t] -= kw
            drawn, starts, was_on = drawn + self.site.hours[t] * kw, starts + start, on
        self.require(drawn == self.site.energy_drawn(load))
        if not load.get("interruptible", True):
            self.require(starts <= 1)
