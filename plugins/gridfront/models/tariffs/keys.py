"""The keys that say how a grid connection is billed."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from gridfront.models.devices.series import ZERO, Price
from gridfront.models.tariffs import periods, urdb
from gridfront.models.tariffs.periods import Periods
from gridfront.models.tariffs.terms import Terms
from gridfront.sdk import Fault, InputError, NonNegative, Parameters
from gridfront.sdk.checks import Given, one_of
from gridfront.sdk.parameters import validate


def terms_of(tariff: Periods | Mapping[str, Any]) -> Terms:
    return periods.terms(tariff) if isinstance(tariff, Periods) else urdb.terms(tariff)


def _tariff(value: Any) -> Periods | dict[str, Any]:
    """A URDB rate stays the plain data that it came as."""
    if not isinstance(value, Periods | Mapping):
        raise ValueError(
            'expected { file = "rate.json" } or a table of periods; a plain price is buy_price'
        )
    if isinstance(value, Mapping) and "file" in value:
        raise InputError(
            Fault(
                "file", "must be text, and is read by the client; a service takes the rate itself"
            )
        )
    if isinstance(value, Mapping):
        value = validate(Periods, value) if "periods" in value else dict(value)
    terms_of(value)
    tariff: Periods | dict[str, Any] = value
    return tariff


_Forms = Periods | dict[str, Any]
Tariff = Annotated[_Forms, PlainValidator(_tariff, json_schema_input_type=_Forms)]


class Billing(Parameters):
    buy_price: Price | None = None
    """Give this or `tariff`."""
    tariff: Tariff | None = None
    """A URDB rate, as `{ file = "rate.json" }`, or `periods` typed from a bill."""
    sell_price: Price = ZERO
    """What an export earns. Under net metering, what credit left at the year's end earns."""
    metering: Literal["net_billing", "net_metering"] = "net_billing"
    """Net metering sets exported kWh against imported ones of the same period."""
    fixed_per_month: NonNegative | None = None
    demand_charge_per_kw_month: NonNegative | None = None
    """On each calendar month's highest import in one step."""

    @classmethod
    def conflicts(cls, given: Given) -> Iterator[Fault]:
        yield from one_of(given, "buy_price", "tariff")
        own: dict[str, bool] = {}
        beside = [
            key
            for key in ("fixed_per_month", "demand_charge_per_kw_month")
            if isinstance(given[key], int | float)
        ]
        # Periods have no fixed or flat charge of their own. A rate's mistakes are told elsewhere.
        if beside and isinstance(rate := given["tariff"], Mapping) and "periods" not in rate:
            with contextlib.suppress(InputError):
                terms = urdb.terms(rate)
                own["fixed_per_month"] = terms.fixed_per_month != 0
                own["demand_charge_per_kw_month"] = not (
                    terms.flat.is_free and terms.demand.is_free
                )
        for key in filter(own.get, beside):
            kind = key.partition("_")[0]
            yield Fault(
                key,
                f"is {given[key]:g}, but the tariff has a {kind} charge of its own; "
                "remove this key, or change the tariff",
            )
