"""A model: how large a heat pump to put beside an oil boiler."""

from typing import Annotated

import numpy as np

from gridfront import sdk


class HeatParameters(sdk.Parameters):
    demand: Annotated[sdk.Floats, sdk.Series("kW", minimum=0)]
    pump_per_kw_year: sdk.NonNegative = 150


class Heat(sdk.Problem):
    metrics = (sdk.Metric("cost", "currency/year", best="cheapest"), sdk.Metric("oil", "kWh/year"))

    def __init__(self, parameters: HeatParameters, time: sdk.TimeAxis) -> None:
        self.given = parameters
        self.space = sdk.Space([sdk.Variable.real("pump_kw", 0, parameters.demand.max(), "kW")])

    def evaluate(self, designs: sdk.Floats) -> sdk.Scores:
        oil = np.maximum(self.given.demand - designs, 0).mean(axis=1) * 8760
        return sdk.Scores(np.column_stack([self.given.pump_per_kw_year * designs[:, 0], oil]))

    def explain(self, design: sdk.Floats) -> sdk.Explanation:
        pump = np.minimum(self.given.demand, design)
        columns = {"pump_kw": pump, "boiler_kw": self.given.demand - pump}
        units, chart = dict.fromkeys(columns, "kW"), sdk.Chart("stack", "Heat", list(columns))
        return sdk.Explanation([sdk.Table("heat", columns, units, [chart], stepwise=True)])


MODEL = sdk.Model("heat", Heat, HeatParameters, "A heat pump beside a boiler")


@sdk.hookimpl
def gridfront_models() -> list[sdk.Model]:
    return [MODEL]
