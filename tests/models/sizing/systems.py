"""Small systems to vary."""

from gridfront.client import Study


def diesel(**keys):
    costs = {"capital_per_kw": 500, "life_years": 20, "fuel_price_per_l": 1}
    return {"unit_kw": 100, "count": 1, **costs} | keys


def battery(**keys):
    ideal = {"charge_efficiency": 1, "discharge_efficiency": 1, "soc_min": 0}
    return {"unit_kwh": 100, "count": 1, "capital_per_kwh": 300, "life_years": 10, **ideal} | keys


def converter(**keys):
    return {"unit_kw": 100, "count": 1, "capital_per_kw": 200, "life_years": 10} | keys


def source(name="pv", **keys):
    costs = {"capital_per_kw": 1000, "life_years": 20}
    return {"name": name, "type": "profile", "unit_kw": 100, "count": 1, **costs} | keys


def study(time=None, **parameters):
    return Study(
        model="sizing",
        objectives=["annual_cost", "dpsp"],
        parameters={"load": 100, "project_years": 20, "discount_rate": 0.05} | parameters,
        time={"step_minutes": 60} | (time or {}),
    )


def explain(client, time=None, **parameters):
    """The one design of a system whose counts are all fixed."""
    return client.explain(study(time, **parameters), {})
