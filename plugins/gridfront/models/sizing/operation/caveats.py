"""What a study on a grid may not mean, and should be told."""

from collections.abc import Iterator

import numpy as np

from gridfront.models.sizing.operation.site import Site


def of_site(site: Site) -> Iterator[str]:
    parameters, grid, rate = site.parameters, site.parameters.grid, site.rate
    if grid is None or rate is None:
        return
    yield from rate.notices
    stated = grid.model_fields_set
    if parameters.renewables and not stated & {"sell_price", "export_max_kw", "metering"}:
        yield (
            "A surplus is exported without limit and earns nothing. Set grid.sell_price, or "
            "grid.export_max_kw = 0 if the site may not export."
        )
    if parameters.inverter_efficiency < 1:
        yield (
            "inverter_efficiency also takes its loss from the grid's power, which overstates the "
            "bill, before and after. A converter takes it only from what crosses between DC and AC."
        )
    is_weak = grid.import_max_kw is not None or not grid.available.all()
    for kind in site.parts.kinds:
        full_load = kind.output_cost() + kind.idling_cost(1)
        if dearer := np.count_nonzero(rate.buy > full_load):
            yield (
                f"{kind.name} runs only when the grid cannot serve the load, though its "
                f"{full_load:.3g} a kWh is below the grid's price in {dearer:,} steps."
            )
    battery = parameters.battery
    if battery and parameters.strategy in ("load_following", "cycle_charging"):
        has_gain = rate.has_demand_charge.any() or np.ptp(rate.buy) > 0 or is_weak
        if has_gain or parameters.outage:
            yield (
                f"Under {parameters.strategy} the grid never charges the battery, which is spent "
                'at once. strategy = "optimal" works it for the least bill, and "peak_shaving" '
                "keeps it full for peaks and outages."
            )
    if battery and parameters.outage and parameters.outage.soc_min is None and battery.soc_min:
        yield (
            f"An outage drains the battery to its soc_min of {battery.soc_min:.0%}, and no "
            "further. Set outage.soc_min to allow more."
        )
