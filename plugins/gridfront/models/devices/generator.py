"""What a generator burns and costs while it runs."""

from gridfront.sdk import NonNegative, Parameters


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

    def output_cost(self) -> float:
        """Fuel and upkeep for a kWh."""
        return self.om_per_kwh + self.fuel_l_per_kwh * (self.fuel_price_per_l or 0)

    def idling_cost(self, rated_kw: float) -> float:
        """Fuel and upkeep for an hour of running with no load."""
        fuel = self.fuel_l_per_kw_hour * (self.fuel_price_per_l or 0)
        return rated_kw * (self.om_per_kw_hour + fuel)
