"""A village's annual cost on hours made from monthly means, against the real hours behind them."""

import re
from importlib import metadata, resources

import numpy as np
import pandas as pd
import pvlib

from benchmarks.measuring import example, reference_data, table
from gridfront.client import Client

DESIGNS = pd.DataFrame(
    [(pv, cells, 3) for pv in (10, 20, 30, 40, 60) for cells in (0, 10, 20, 30, 40)],
    columns=["pv", "battery", "diesel"],
)
_PV = "parameters.renewables.pv"
_COLUMNS = ["ghi", "dni", "dhi", "temp_air", "wind_speed"]
_DWD = {1: "Bremerhaven", 4: "Potsdam", 11: "Fichtelberg", 15: "Garmisch"}


def main():
    rows = []
    with Client() as client:
        for name, (hours, site) in (shipped() | others()).items():
            sun, best = errors(client, *sunshine(hours, site))
            row = [name, f"{site['latitude']:.0f}", f"{hours['ghi'].mean() * 0.024:.1f}"]
            row += [f"{sun[:, best].min():+.1%} to {sun[:, best].max():+.1%}"]
            row += [f"{np.abs(sun).max():.1%}", ""]
            if hours["wind_speed"].mean() > 4:  # elsewhere nobody would build a turbine
                gusts, best = errors(client, *wind(hours))
                row[-1] = f"{gusts[:, best].min():+.1%} to {gusts[:, best].max():+.1%}"
            rows.append(row)
    table(
        [
            "Site",
            "Latitude",
            "kWh/m2/day",
            "PV: cheapest design",
            "Any design",
            "Wind: cheapest design",
        ],
        rows,
    )


def errors(client, real, synthetic, seeds=5):
    """Relative to the real year's cost, by seed and design; and the design cheapest there."""
    cost = client.evaluate(real, DESIGNS)["annual_cost"].to_numpy()
    found = [client.evaluate(synthetic(seed), DESIGNS)["annual_cost"] for seed in range(seeds)]
    return np.array(found) / cost - 1, cost.argmin()


def sunshine(hours, site):
    study = example("village").replace({f"{_PV}.tilt_deg": round(0.8 * abs(site["latitude"]))})
    study = study.replace({"time.step_minutes": 60})
    means = hours.groupby(hours.index.month).mean()
    monthly = {"monthly": (means["ghi"] * 0.024).tolist(), "temp_air": means["temp_air"].tolist()}
    monthly |= {key: site[key] for key in ("latitude", "longitude")}
    real = study.replace({f"{_PV}.weather": dict(hours.items()) | site})
    return real, lambda seed: study.replace({f"{_PV}.weather": monthly | {"seed": seed}})


def wind(hours):
    turbine = {"name": "pv", "type": "wind", "unit_kw": 2, "count": {"max": 60}, "life_years": 20}
    turbine |= {"cut_in_m_s": 3, "rated_m_s": 12, "cut_out_m_s": 25, "curve_shape": "cubic"}
    turbine |= {"hub_height_m": 30, "capital_per_kw": 2500}
    speed, study = hours["wind_speed"], example("village")
    monthly = speed.groupby(speed.index.month).mean().tolist()
    return study.replace({_PV: turbine | {"speed": speed}}), lambda seed: study.replace(
        {_PV: turbine | {"speed": {"monthly": monthly, "seed": seed}}}
    )


def shipped():
    """The typical years that come with pvlib: sunny, middling, and cloudy and northern."""
    folder = resources.files("pvlib") / "data"
    raw, site = pvlib.iotools.read_tmy2(str(folder / "12839.tm2"))
    hours = raw[["GHI", "DNI", "DHI", "DryBulb", "Wspd"]].set_axis(_COLUMNS, axis=1)
    found = {"Miami": _year(hours / [1, 1, 1, 10, 10], site)}
    for name, file in {"Greensboro": "723170TYA.CSV", "Sand Point": "703165TY.csv"}.items():
        found[name] = _year(*pvlib.iotools.read_tmy3(str(folder / file)))
    return found


def others():
    found = {}
    if path := reference_data("data/weather/epw_NLD_Amsterdam062400_IWEC.epw"):
        found["Amsterdam"] = _year(*pvlib.iotools.read_epw(path))
    if path := reference_data("data/weather/pvgis_tmy_45.000_8.000_2005_2023.csv"):
        hours, about = pvlib.iotools.read_pvgis_tmy(path)
        found["Piedmont"] = _year(hours, about["inputs"] | {"TZ": 0}, offset_minutes=-19)
    if path := reference_data("data/weather/nsrdb_psm3_2017_30min.csv"):
        hours, site = pvlib.iotools.read_nsrdb_psm4(path)
        hours = hours[_COLUMNS].resample("h").mean()
        found["Colorado"] = _year(hours, site | {"TZ": site["Time Zone"]}, offset_minutes=-15)
    for number, name in _DWD.items():
        path = f"demandlib/vdi/resources_weather/TRY2010_{number:02}_Jahr.dat"
        head, body = (
            metadata.distribution("demandlib").locate_file(path).read_text("utf-8").split("***")
        )
        north, minutes, east, more = map(int, re.findall(r"\d+", head.split("Lage:")[1])[:4])
        rows = np.loadtxt(body.splitlines())
        hours = {"ghi": rows[:, 13] + rows[:, 14], "temp_air": rows[:, 8], "wind_speed": rows[:, 7]}
        site = {"latitude": north + minutes / 60, "longitude": east + more / 60, "TZ": 1}
        found[name] = _year(pd.DataFrame(hours), site)
    return found


def _year(hours, site, **more):
    index = pd.date_range("2025", periods=8760, freq="h", tz=f"Etc/GMT{-site['TZ']:+.0f}")
    position = {key: float(site[key]) for key in ("latitude", "longitude")}
    return hours.filter(_COLUMNS).set_axis(index).astype(float), position | more
