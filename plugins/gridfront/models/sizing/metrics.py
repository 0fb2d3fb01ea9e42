"""What the sizing model reports. Money is in the currency of the study's prices."""

from gridfront.sdk import Metric

ALWAYS = (
    Metric("annual_cost", "currency/year", "min", "All costs as equal yearly sums", "cheapest"),
    Metric("dpsp", "fraction", "min", "Unserved over demanded energy", "most reliable"),
    Metric("npc", "currency", "min", "Net present cost of the project", "cheapest"),
    Metric("lcoe", "currency/kWh", "min", "Annual cost over served energy"),
    Metric("capital_cost", "currency", "min", "Investment at the start"),
    Metric("fuel_l", "l/year", "min", "Diesel burnt", "thriftiest"),
    Metric("co2_kg", "kg/year", "min", "CO2 from fuel and imports", "cleanest"),
    Metric(
        "renewable_share",
        "fraction",
        "max",
        "Served energy not from diesel or the grid",
        "most renewable",
    ),
    Metric("curtailed_kwh", "kWh/year", "min", "Surplus thrown away, diesel's included"),
    Metric("unserved_hours", "h/year", "min", "Time with any load unserved"),
    Metric("autonomy_days", "days", "max", "How long a full battery carries the mean load"),
)
BASE_CASE = (
    Metric("npv", "currency", "max", "Net present value against the base case", "most profitable"),
    Metric("savings", "currency/year", "max", "O&M, fuel and bill saved in the first year"),
)
GRID = (
    Metric("bill", "currency/year", "min", "With a grid: its bill, less credits", "lowest bill"),
    Metric("energy_charges", "currency/year", "min", "The bill's part for energy, less credits"),
    Metric("demand_charges", "currency/year", "min", "Its part for peaks"),
    Metric("fixed_charges", "currency/year", "min", "Its fixed part, and top-ups to a minimum"),
    Metric("import_kwh", "kWh/year", "min", "Taken from the grid", "most independent"),
    Metric("export_kwh", "kWh/year", "max", "Given to the grid"),
    Metric("peak_import_kw", "kW", "min", "The most that a step imports", "lowest peak"),
)
OUTAGE = (
    Metric("outage_hours", "h", "max", "With an outage: the mean time survived", "most resilient"),
    Metric("outage_survival", "fraction", "max", "Outages that are lasted out", "most resilient"),
)
RESERVE = (
    Metric(
        "capacity_shortage",
        "fraction",
        "min",
        "With reserve: missing operating capacity over demand",
        "most reliable",
    ),
)
METRICS = (*ALWAYS, *BASE_CASE, *GRID, *OUTAGE, *RESERVE)
"""All that a study may have, but for the grid's other pollutants and the spread over weather."""
