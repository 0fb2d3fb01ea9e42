import numpy as np
import pytest
from pytest import approx

from gridfront.models.sizing import gridfront_models
from gridfront.sdk import InputError
from gridfront.sdk.testing import check_model
from tests.models.sizing.systems import battery, diesel, explain, source, study

DAYS = {"step_minutes": 1440}
GRID = {"buy_price": 0.2}


def pv(yields, **keys):
    return [source(output=np.repeat(yields, 365).tolist(), **keys)]


def test_p90_is_low_for_a_yield_and_high_for_a_cost(client):
    yields = np.array([3, 10, 1, 7, 5, 2, 9, 4, 8, 6]) / 100
    result = explain(client, DAYS, renewables=pv(yields), grid=GRID, weather_years=True)
    ends = ("", "_p50", "_p90", "_worst")
    shares = result.scores[[f"renewable_share{end}" for end in ends]]
    assert (100 * shares).tolist() == approx([5.5, 5.5, 1.9, 1])
    imports = result.scores[[f"import_kwh{end}" for end in ends]]
    assert (imports / 8760 - 89).tolist() == approx([5.5, 5.5, 9.1, 10])
    assert result.tables["weather_years"]["renewable_share"].tolist() == approx(yields)
    assert "capital_cost_p90" not in result.scores
    assert "Each of 10 weather years" in " ".join(result.notices)


def test_each_year_is_as_a_study_of_its_own_with_the_years_ahead(client):
    keys = {"battery": battery(), "grid": GRID, "outage": {"hours": 24}}
    keys |= {"load_growth_per_year": 0.02, "project_years": 8}
    yields, ageing = [0.3, 1.2, 0.5], {"degradation_per_year": 0.01}
    result = explain(client, DAYS, renewables=pv(yields, **ageing), weather_years=True, **keys)
    alone = [explain(client, DAYS, renewables=pv([own], **ageing), **keys) for own in yields]
    mean = sum(own.scores for own in alone) / 3
    assert result.scores[mean.index].to_dict() == approx(mean.to_dict())
    assert result.scores["npv_worst"] == approx(min(own.scores["npv"] for own in alone))
    averaged = {"energy": "net_kwh", "costs": "npc", "years": "bill", "cash_flows": "discounted"}
    for name, column in averaged.items():
        expected = sum(own.tables[name][column] for own in alone) / 3
        assert result.tables[name][column].tolist() == approx(expected.tolist(), abs=1e-6)
    assert result.tables["operation"]["pv_kw"].tolist() == approx(np.repeat(yields, 365) * 100)
    assert result.tables["months"]["month"].nunique() == 36
    curve = result.tables["survival"].set_index("hours")["survival"]
    assert len({len(own.tables["survival"]) for own in alone}) > 1
    assert curve[[24, curve.index[-1]]].tolist() == approx([1 / 3, 1 / 3])
    assert "P90 is rough" in " ".join(result.notices)


def test_the_worst_year_as_a_limit_and_p90_as_an_objective(client):
    site = study(DAYS, renewables=pv([0.5, 0.25], count={"max": 6}), weather_years=True)
    goals = {"objectives": ["annual_cost_p90"], "limits": {"dpsp_worst": {"max": 0}}}
    assert client.run(site.replace(goals)).chosen["pv"] == 4


def test_dated_years_are_named_and_do_not_depend_on_the_batch(client):
    keys = {"renewables": pv([0.5, 0.2], count={"max": 3}), "diesel": diesel(count={"max": 1})}
    site = study(DAYS | {"start": "2021-01-01T00:00"}, weather_years=True, base_case=True, **keys)
    years = client.explain(site, {"pv": 1, "diesel": 1}).tables["weather_years"]
    assert years["weather_year"].tolist() == ["2021", "2022"]
    money = {"load": 100, "project_years": 20, "discount_rate": 0.05, "weather_years": True}
    check_model(gridfront_models()[0], keys | money, DAYS, tolerance=0)


def test_wrong_parameters_do_not_make_p90_an_unknown_metric(client):
    site = study(DAYS, renewables=pv([0.5, 0.2]), weather_years=True, discount_rate=6)
    goals = {"objectives": ["annual_cost_p90"], "limits": {"dpsp_worst": {"max": 0}}}
    with pytest.raises(InputError) as raised:
        client.run(site.replace(goals))
    assert [fault.place for fault in raised.value.faults] == ["parameters.discount_rate"]
