"""What the sizing model reports. Money is in the currency of the study's prices."""

from gridfront.sdk import Metric

METRICS = (
    Metric("annual_cost", "currency/year", "min", "All costs as equal yearly sums", "cheapest"),
    Metric("dpsp", "fraction", "min", "Unserved over demanded energy", "most reliable"),
    Metric("npc", "currency", "min", "Net present cost of the project", "cheapest"),
    Metric("lcoe", "currency/kWh", "min", "Annual cost over served energy"),
    Metric("capital_cost", "currency", "min", "Investment at the start"),
    Metric("fuel_l", "l/year", "min", "Diesel burnt", "thriftiest"),
    Metric("co2_kg", "kg/year", "min", "CO2 from that fuel", "cleanest"),
    Metric("renewable_share", "fraction", "max", "Served energy not from diesel", "most renewable"),
    Metric("curtailed_kwh", "kWh/year", "min", "Surplus thrown away, diesel's included"),
    Metric("unserved_hours", "h/year", "min", "Time with any load unserved"),
    Metric("autonomy_days", "days", "max", "How long a full battery carries the mean load"),
)
