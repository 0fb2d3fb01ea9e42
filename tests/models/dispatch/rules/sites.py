"""Small random sites that mix the rules, sized so that the rules bind."""

import random


def site(seed):
    """A study as plain keys."""
    draw = Draw(seed)
    keys = {"load": draw.series(4, 30)}
    if draw.chance(0.8):
        keys["grid"] = draw.grid()
    count = draw.choice([0, 0, 1, 1, 2] if "grid" in keys else [1, 2])
    keys["generators"] = [draw.generator(f"diesel{i}") for i in range(count)]
    keys["renewables"] = [draw.renewable(f"pv{i}") for i in range(draw.choice([0, 1, 1, 1, 2]))]
    keys["storage"] = [draw.store(f"store{i}") for i in range(draw.choice([1, 1, 2]))]
    if draw.chance(0.5):
        keys["flexible_loads"] = [draw.flexible_load(f"pump{i}") for i in range(draw.randint(1, 2))]
    if draw.chance(0.35):
        units = [part["name"] for part in keys["renewables"][:1] + keys["storage"][:1]]
        keys["inverters"] = [{"name": "hybrid", "max_kw": draw.number(4, 14), "units": units}]
    if draw.chance(0.55):
        # So dear that no plan sheds to save money, where the rule of the end floor is silent.
        keys["shed_cost_per_kwh"] = 100
        if draw.chance(0.4):
            keys["critical_load"] = draw.number(2, 10)
            keys |= draw.maybe(0.6, critical_shed_cost_per_kwh=300)
    if draw.chance(0.4):
        for store in keys["storage"]:
            store["provides_reserve"] = not count or draw.chance(0.7)
        keys |= {"reserve_kw": draw.series(0, 8)} | draw.maybe(0.5, reserve_share=0.1)
    if "grid" in keys and draw.chance(0.3):
        # An outage to the end, on a site with little else, makes the default floors give way.
        keys["grid"]["available"] = [1] * (draw.steps - 2) + [0, 0]
        keys["load"][-2:] = [draw.number(3, 9), draw.number(3, 9)]
        keys["generators"] = []
        for source in keys["renewables"]:
            source["available"][-2:] = [0, 0]
        for store in keys["storage"]:
            store["provides_reserve"] = "reserve_kw" in keys
            store["soc_start"] = max(store["soc_start"], 0.85)
    return {"model": "dispatch", "objectives": ["cost"], "time": draw.time, "parameters": keys}


class Draw(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.steps = self.choice([4, 4, 4, 5, 5, 5, 6, 6, 7, 8, 10])
        if self.chance(0.5):
            minutes = self.choices([7.5, 15, 20, 30, 60, 90], k=self.steps)
            self.time = {"durations_minutes": minutes}
        else:
            minutes = [self.choice([15, 30, 60])] * self.steps
            self.time = {"step_minutes": minutes[0]}
        self.hours = [m / 60 for m in minutes]

    def chance(self, share):
        return self.random() < share

    def maybe(self, share, **keys):
        return keys if self.chance(share) else {}

    def number(self, least, most):
        return round(self.uniform(least, most), 2)

    def series(self, least, most):
        return [self.number(least, most) for _ in range(self.steps)]

    def flags(self, share):
        return [int(self.chance(share)) for _ in range(self.steps)]

    def grid(self):
        # Few distinct prices, so that plans tie.
        prices = self.choices([-0.05, 0.1, 0.3, 0.6], [1, 6, 6, 4], k=self.steps)
        keys = {"import_max_kw": self.number(15, 45), "buy_price": prices}
        keys |= self.maybe(0.6, export_max_kw=self.number(5, 25), sell_price=self.series(0, 0.35))
        keys |= self.maybe(0.3, available=self.flags(0.75))
        keys |= self.maybe(0.2, converter_loss=0.03)
        if self.chance(0.35):
            keys["import_max_kw"] = self.series(8, 22)
            keys["import_excess_cost_per_kwh"] = self.number(0.1, 2)
        if self.chance(0.4):
            keys["demand_charges"] = [
                {"price_per_kw": self.number(0.1, 3)}
                | self.maybe(0.6, peak_so_far_kw=self.number(3, 20))
                | self.maybe(0.6, applies=self.flags(0.6))
                for _ in range(self.randint(1, 2))
            ]
        return keys

    def generator(self, name):
        least, most = self.choice([0, 4, 8, 12]), self.randint(20, 40)
        keys = {"name": name, "min_kw": least, "max_kw": most, "initially_on": self.chance(0.5)}
        keys["cost_per_kwh"] = self.number(0.1, 0.5)
        keys |= self.maybe(0.5, cost_per_hour=self.number(0.2, 3))
        hot_or_cold = {"hot": 0.5, "cold": 3, "hot_hours": self.choice([0.6, 1.1])}
        keys |= self.maybe(0.6, start_cost=self.choice([0.5, 2, hot_or_cold]))
        keys |= self.maybe(0.2, stop_cost=self.number(0.1, 1))
        keys |= self.maybe(0.4, min_up_hours=self.choice([0.5, 1, 1.25, 2]))
        keys |= self.maybe(0.4, min_down_hours=self.choice([0.5, 1, 1.25, 2]))
        keys |= self.maybe(0.4, hours_in_state=self.choice([0.25, 0.5, 1]))
        keys |= self.maybe(0.15, available=self.flags(0.8))
        keys |= self.maybe(0.2, converter_loss=0.02)
        if self.chance(0.35):
            keys["ramp_kw_per_hour"] = self.number(8, 40)
            keys |= self.maybe(0.3, ramp_down_kw_per_hour=self.number(8, 40))
            if keys["initially_on"]:
                keys |= self.maybe(0.6, initial_kw=self.number(least + 1, 18))
        if self.chance(0.45):
            powers = [least, *sorted(self.sample(range(least + 1, most), 2)), most]
            slopes, costs = [self.number(0, 0.4) for _ in range(3)], [self.number(0, 2)]
            for i, slope in enumerate(sorted(slopes) if self.chance(0.4) else slopes):
                costs.append(round(costs[-1] + slope * (powers[i + 1] - powers[i]), 4))
            keys["cost_curve"] = {"power_kw": powers, "cost_per_hour": costs}
        return keys

    def renewable(self, name):
        fixed = self.chance(0.2)
        forecast = [max(kw, 0) for kw in self.series(-8, 12 if fixed else 40)]
        if self.chance(0.1):
            forecast[0] = -0.02
        keys = {"name": name, "available": forecast, "curtailable": not fixed}
        return keys | self.maybe(0.2, converter_loss=0.04) | self.maybe(0.15, cost_per_kwh=0.02)

    def store(self, name):
        keys = {"name": name, "capacity_kwh": self.randint(10, 50)}
        keys["soc_start"] = self.number(0.3, 0.8)
        for way in ("charge", "discharge"):
            most = keys[f"{way}_max_kw"] = self.randint(6, 20)
            if self.chance(0.25):
                # Doubling powers keep the rate rising, whatever these efficiencies are.
                efficiency = [self.number(0.7, 0.98) for _ in range(3)]
                powers = [most / 4, most / 2, most * self.choice([1, 1.25])]
                keys[f"{way}_efficiency_curve"] = {"power_kw": powers, "efficiency": efficiency}
            else:
                keys[f"{way}_efficiency"] = self.choice([1, 1, 0.95, 0.85])
        if self.chance(0.5):
            keys |= {"soc_min": 0.2, "soc_max": 0.9}
            keys |= self.maybe(0.35, soc_start=self.choice([0.05, 0.18, 0.93, 1, 1.004]))
        else:
            keys |= self.maybe(0.4, self_discharge_per_hour=0.03)
        keys |= self.maybe(0.25, soc_end_min=self.number(0.2, 0.7))
        keys |= self.maybe(0.3, end_value_per_kwh=self.number(-0.1, 0.5))
        keys |= self.maybe(0.3, charge_from_grid=False)
        keys |= self.maybe(0.3, discharge_to_grid=False)
        keys |= self.maybe(0.3, charge_min_kw=self.number(3, 6))
        keys |= self.maybe(0.15, available=self.flags(0.75))
        keys |= self.maybe(0.2, converter_loss=0.02)
        keys |= self.maybe(0.2, discharge_cost_per_kwh=0.03)
        keys |= self.maybe(0.1, charge_cost_per_kwh=self.choice([-0.02, 0.02]))
        if self.chance(0.35):
            goals = [self.number(0.4, 0.85) * wanted for wanted in self.flags(0.35)]
            keys["soc_goal"] = [0, *goals[1:]]
            keys |= self.maybe(0.6, soc_goal_cost_per_kwh=self.number(0.05, 1))
        return keys

    def flexible_load(self, name):
        most, available = self.randint(3, 10), self.flags(0.8) if self.chance(0.5) else 1
        keys = {"name": name, "max_kw": most, "available": available}
        keys["energy_kwh"] = round(most * sum(self.hours) * self.uniform(0.1, 0.45), 2)
        if self.chance(0.7):
            keys["min_kw"] = most * self.choice([0.4, 0.8, 1])
            keys["interruptible"] = self.chance(0.5)
        return keys
