import warnings

import pytest
from demandlib import bdew
from pytest import approx

from tests.toys import echo


@pytest.mark.filterwarnings("ignore")
def test_profiles_match_demandlibs(client, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(warnings, "simplefilter", lambda *arguments, **keys: None)
        theirs = bdew.ElecSlp(2024).get_scaled_power_profiles({"g1": 4e5, "h0_dyn": 4e5})
    series, _ = echo(
        client,
        {"start": "2024-01-01", "step_minutes": 15},
        a={"profile": "G1", "annual_kwh": 4e5},
        b={"profile": "h0", "annual_kwh": 4e5},
    )
    assert series["a"].to_numpy() == approx(theirs["g1"].to_numpy())
    # demandlib alters BDEW's polynomial a little, and counts fractions of days.
    assert series["b"].to_numpy() == approx(theirs["h0_dyn"].to_numpy(), rel=0.01)
    assert series["b"].sum() / 4 == approx(4e5)


def test_a_profile_follows_the_local_clock_and_keeps_its_energy(client):
    source = {"profile": "G1", "annual_kwh": 1000}
    zoned = echo(client, {"timezone": "Europe/Berlin"}, a=source)[0].set_index("start")["a"]
    plain = echo(client, a=source)[0].set_index("start")["a"]
    assert zoned["2025-07-01"].to_numpy() == approx(plain["2025-07-01"].to_numpy(), rel=1e-4)
    assert zoned.sum() == approx(1000)
