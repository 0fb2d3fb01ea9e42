"""From the network parameters to the arrays that describe it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridfront.models.network import geometry, proposing
from gridfront.models.network.cables import catalogue
from gridfront.models.network.grid import STEPS, Grid, Powers
from gridfront.models.network.layout import Layout
from gridfront.models.network.parameters import NetworkParameters
from gridfront.models.network.places import existing_ends, has_drop_cables, node_numbers, places
from gridfront.models.network.profiles import Profiles
from gridfront.models.network.routes import Routes, routes, sites
from gridfront.models.renewables.defaults import flattering
from gridfront.sdk import Fault, Floats, Indices, InputError, TimeAxis, checkpoint, checkpoints

_ALL_PAIRS_UP_TO, _NEAREST, _NEAREST_AMONG_GIVEN_POLES = 20, 6, 10
MAX_ROUTES = 20_000


@dataclass(frozen=True)
class System:
    parameters: NetworkParameters
    """Its nodes end with the poles that were proposed."""
    time: TimeAxis
    grid: Grid
    profiles: Profiles
    apart: Floats
    extreme_steps: Indices
    names: list[str]
    notices: list[str]

    def layout(self, design: Floats) -> Layout:
        return Layout.of(self.grid, self.names, design)

    def at_steps(self, steps: Indices) -> Grid:
        """The grid with those as its extreme steps."""
        extremes = _extremes(self.profiles, steps, self.grid.voltage)
        return self.grid._replace(powers=Powers(*self.grid.powers[:2], *extremes))


def build(given: NetworkParameters, time: TimeAxis) -> System:
    (pcc,) = node_numbers(given, [given.pcc or given.nodes[0].name], "pcc")
    parameters, apart, roles = given, geometry.distances(given), places(given, pcc)
    existing_drops = has_drop_cables(given, roles.leaf, existing_ends(given))
    cables, notices = catalogue(given, existing_drops.tolist())
    notices += (strays := geometry.strays(given, apart))
    nearest = _NEAREST_AMONG_GIVEN_POLES if roles.pole.any() else _NEAREST
    stands = sites(given, pcc, roles.pole)
    if proposing.is_wanted(given):
        with checkpoints.part(0, 0.8):
            parameters = proposing.with_poles(given, apart, pcc, cables)
        apart, roles = geometry.distances(parameters), places(parameters, pcc)
        notices.append("Proposed poles know no roads or buildings. Check their places on a map.")
    names = [node.name for node in parameters.nodes]
    nearest = given.nearest or (len(names) if len(names) <= _ALL_PAIRS_UP_TO else nearest)
    try:
        candidates = routes(parameters, apart, pcc, roles, cables, nearest)
    except InputError as error:
        if not (strays and error.faults[0].place == "drops.length_max_m"):
            raise
        # The slip is the likelier cause. Poles are proposed on a plane, which fails so far away.
        lost = Fault("nodes", f"are far apart: {' '.join(strays).rstrip('.')}")
        raise InputError([lost, *(error.faults if parameters is given else ())]) from None
    if (count := len(candidates.ends)) > MAX_ROUTES:
        expected = f"expected at most {MAX_ROUTES:,}, so lower it"
        raise InputError(Fault("nearest", f"gives {count:,} possible lines; {expected}"))
    if not count + len(stands.node):
        way = "raise drops.length_max_m, or set poles.propose = true"
        raise InputError(Fault("nodes", f"leave no line that could be built; {way}"))
    if given.nearest is None and nearest < len(names):
        notices.append(f"Each node may be joined to its {nearest} nearest. Set `nearest` for more.")
    profiles = Profiles.of(parameters, time)
    stock = np.array([generator.count for generator in parameters.generators], dtype=np.float64)
    checkpoint(0.8)
    extreme = profiles.extreme_steps(STEPS, stock, apart)
    checkpoint(0.9)
    compressed = (_scaled(kw, parameters.voltage_v) for kw in profiles.compressed())
    grid = Grid(
        pcc=pcc,
        voltage=float(parameters.voltage_v),
        hours=float(time.step_hours),
        radial=parameters.radial,
        rated=parameters.enforce_ratings,
        voltage_max=float(parameters.voltage_deviation_max),
        loading_max=float(parameters.loading_max),
        loss_price=_loss_price(parameters, time),
        selective=bool(roles.optional.any() or roles.leaf.any()),
        places=roles,
        cables=cables,
        routes=candidates,
        sites=stands,
        stock=stock,
        appetite=np.maximum(profiles.load_kw.mean(axis=1), 1e-9),
        powers=Powers(*compressed, *_extremes(profiles, extreme, parameters.voltage_v)),
    )
    notices += [*_about_joints(names, candidates), *_assumptions(parameters, time, grid)]
    return System(parameters, time, grid, profiles, apart, extreme, names, notices)


def _is_a_year(time: TimeAxis) -> bool:
    return 8760 <= time.hours <= 8784


def _loss_price(parameters: NetworkParameters, time: TimeAxis) -> float:
    """Each year's losses are paid at its end, as sizing's yearly costs are."""
    rate, years = parameters.discount_rate, parameters.project_years or 0
    annuity = -math.expm1(-years * math.log1p(rate)) / rate if rate else years
    repeats = 1 if _is_a_year(time) else 8760 / time.hours
    return float((parameters.loss_price_per_kwh or 0) * annuity * repeats)


def _about_joints(names: list[str], found: Routes) -> Iterator[str]:
    if len(joints := found.ends[(found.length == 0) & (found.existing > 0)]):
        more = f" So are {len(joints) - 1:,} more such pairs." * (len(joints) > 1)
        a, b = (names[node] for node in joints[0])
        yield f"{a} and {b} are in the same place, and are joined at no cost.{more}"


def _assumptions(parameters: NetworkParameters, time: TimeAxis, grid: Grid) -> Iterator[str]:
    for generator in parameters.generators:
        if generator.type != "known" and generator.annual_kwh is None:
            yield from flattering(generator, generator.name)
    if not _is_a_year(time):
        priced = " For their price, they are scaled to a year." * bool(grid.loss_price)
        yield f"The series cover {time.hours:,.6g} hours, and so do the losses.{priced}"
    if not parameters.enforce_ratings:
        yield "Voltage and current are not limited, so a design may not be buildable."
    may_leave = (grid.places.optional & grid.places.consumer).any()
    if may_leave and parameters.loss_price_per_kwh is None:
        yield "Losses have no price, so total_cost is the cost alone. Give loss_price_per_kwh."


def _extremes(profiles: Profiles, steps: Indices, voltage: float) -> list[Floats]:
    loads, outputs = profiles.load_kw[:, steps], profiles.unit_kw[:, steps]
    kvar = loads * profiles.kvar_per_kw[:, None]
    peaks = np.hypot(loads, kvar).max(axis=1, keepdims=True), -outputs.max(axis=1, keepdims=True)
    return [_scaled(kw, voltage) for kw in (loads, kvar, outputs, *peaks)]


def _scaled(kw: Floats, voltage: float) -> Floats:
    return np.ascontiguousarray(kw * 1000 / voltage**2)
