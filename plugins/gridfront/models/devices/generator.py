"""What a generator burns and costs while it runs."""

from collections.abc import Iterator

from gridfront.sdk import Fault, NonNegative, Parameters
from gridfront.sdk.checks import Given


class Generator(Parameters):
    fuel_price_per_l: NonNegative | None = None
    """Without it, no fuel is counted."""
    fuel_l_per_kwh: NonNegative = 0.246
    """Per kWh of output."""
    fuel_l_per_kw_hour: NonNegative = 0.0845
    """Per kW of rated power and hour of running."""
    om_per_kwh: NonNegative = 0
    om_per_kw_hour: NonNegative = 0
    """Per kW of rated power and hour of running."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        for key in ("fuel_l_per_kwh", "fuel_l_per_kw_hour"):
            if given["fuel_price_per_l"] is None and given[key] != cls.model_fields[key].default:
                yield Fault("fuel_price_per_l", f"is missing; {key} needs it")
                return

    def output_cost(self) -> float:
        """Fuel and upkeep for a kWh."""
        return self.om_per_kwh + self.fuel_l_per_kwh * (self.fuel_price_per_l or 0)

    def idling_cost(self, rated_kw: float) -> float:
        """Fuel and upkeep for an hour of running with no load."""
        fuel = self.fuel_l_per_kw_hour * (self.fuel_price_per_l or 0)
        return rated_kw * (self.om_per_kw_hour + fuel)
