"""The papers' own experiments, on the examples."""

from benchmarks.measuring import example, table
from gridfront.client import Client, compare, sweep


def tides(client):
    rows = []
    for level in (0.02, 0.01, 0.005):
        found = sweep(
            client, example("island"), {"renewables.tidal": [None, ...]}, at={"dpsp": level}
        )
        without, both = found.cases["annual_cost"]
        rows.append([f"{level:.1%}", f"{both:,.0f}", f"{without:,.0f}", f"{without / both:.2f}"])
    table(["`dpsp` at most", "Annual cost with tidal turbines", "Without", "Ratio"], rows)


def wolves(client):
    names = [{"name": name, "variant": "original"} for name in ("imogwo", "mogwo")]
    names += ["mopso", "auto"]
    summary = compare(client, example("island"), names, seeds=10, evaluations=200_000).summary
    rows = [
        [
            f"`{name}`",
            f"{row.hypervolume:.2%}",
            f"{row.hypervolume_q1:.2%} to {row.hypervolume_q3:.2%}",
        ]
        for name, row in summary.iterrows()
    ]
    table(["The island, 200,000 evaluations, 10 seeds", "Hypervolume", "Quartiles"], rows)


def universes(client):
    study, names = example("dc-microgrid"), ["cost", "co2_kg", "nox_kg", "converter_loss_kwh"]
    searches = {
        "`momvo`, 8,000 evaluations a step": ...,
        "`weighted-sum`, 30,000": {"algorithm": "weighted-sum", "evaluations": 30_000, "seed": 1},
        "`exact`, 30 points": {"algorithm": "exact", "front_size": 30},
    }
    limits = [40, 80, 120]
    for heading, labels, vary in (
        ("Step by step, by", list(searches), {"search": list(searches.values())}),
        ("Grid limit, kW", limits, {"grid.import_max_kw,grid.export_max_kw": limits}),
    ):
        cases = sweep(client, study, vary).cases
        assert not cases["reason"].any(), cases["reason"].tolist()
        figures = cases[names].to_numpy()
        rows = [
            [label, *(f"{v:,.2f}" for v in own)] for label, own in zip(labels, figures, strict=True)
        ]
        table([heading, "Cost", "CO2, kg", "NOx, kg", "Converter losses, kWh"], rows)


def response(client):
    rows = []
    for name, printed in (("cost", 699.86 / 737.23), ("emissions_kg", 404.45 / 439.69)):
        study = example("day-ahead").replace({"objectives": [name]})
        without, both = sweep(
            client, study, {"demand_response.participation": [0, 1]}, jobs=1
        ).cases[name]
        rows.append(
            [
                f"`{name}`",
                f"{without:.1f}",
                f"{both:.1f}",
                f"{both / without - 1:+.0%}",
                f"{printed - 1:+.0%}",
            ]
        )
    table(["The exact least", "Without demand response", "With", "Change", "Printed change"], rows)


def main():
    with Client() as client:
        for experiment in (tides, wolves, universes, response):
            experiment(client)
