"""From the network parameters to the arrays that describe it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gridfront.models.network import geometry
from gridfront.models.network.cables import catalogue
from gridfront.models.network.grid import STEPS, Grid, Powers
from gridfront.models.network.parameters import NetworkParameters
from gridfront.models.network.profiles import Profiles
from gridfront.models.network.routes import node_numbers, routes, sites
from gridfront.models.renewables.defaults import flattering
from gridfront.sdk import Floats, Indices, Mask, TimeAxis, checkpoint


@dataclass(frozen=True)
class Layout:
    """One design, taken apart."""

    route: Indices
    """By line, as are `cable` and `ends`."""
    cable: Indices
    ends: Indices
    counts: Floats
    """By node and generator."""
    reached: Mask
    """By node: whether lines lead from it to the PCC."""


@dataclass(frozen=True)
class System:
    parameters: NetworkParameters
    time: TimeAxis
    grid: Grid
    profiles: Profiles
    apart: Floats
    extreme_steps: Indices
    names: list[str]
    notices: list[str]

    def layout(self, design: Floats) -> Layout:
        grid, nodes = self.grid, len(self.names)
        sections, placed = np.split(design, [len(grid.routes.ends)])
        route = np.flatnonzero(sections)
        ends, counts = grid.routes.ends[route], np.zeros((nodes, len(grid.stock)))
        counts[grid.sites.node, grid.sites.generator] = placed
        graph = sparse.coo_array((sections[route], ends.T), (nodes, nodes))
        island = csgraph.connected_components(graph, directed=False)[1]
        cable = np.searchsorted(grid.cables.section, sections[route])
        return Layout(route, cable, ends, counts, island == island[grid.pcc])

    def at_steps(self, steps: Indices) -> Grid:
        """The grid with those as its extreme steps."""
        extremes = _extremes(self.profiles, steps, self.grid.voltage)
        return self.grid._replace(powers=Powers(*self.grid.powers[:2], *extremes))

    def line_name(self, ends: Indices) -> str:
        return f"line_{self.names[ends[0]]}_{self.names[ends[1]]}"


def build(parameters: NetworkParameters, time: TimeAxis) -> System:
    names = [node.name for node in parameters.nodes]
    (pcc,) = node_numbers(parameters, [parameters.pcc or names[0]], "pcc")
    apart, profiles = geometry.distances(parameters), Profiles.of(parameters, time)
    cables, about_cables = catalogue(parameters)
    candidates, about_routes = routes(parameters, apart, pcc)
    stock = np.array([generator.count for generator in parameters.generators], dtype=np.float64)
    checkpoint(0.2)
    extreme = profiles.extreme_steps(STEPS, stock, apart)
    checkpoint(0.6)
    compressed = (_scaled(kw, parameters.voltage_v) for kw in profiles.compressed())
    grid = Grid(
        pcc=pcc,
        voltage=float(parameters.voltage_v),
        hours=float(time.step_hours),
        radial=parameters.radial,
        rated=parameters.enforce_ratings,
        voltage_max=float(parameters.voltage_deviation_max),
        loading_max=float(parameters.loading_max),
        cables=cables,
        routes=candidates,
        sites=sites(parameters, pcc),
        stock=stock,
        appetite=np.maximum(profiles.load_kw.mean(axis=1), 1e-9),
        powers=Powers(*compressed, *_extremes(profiles, extreme, parameters.voltage_v)),
    )
    notices = about_cables + about_routes
    for generator in parameters.generators:
        if generator.type != "known" and generator.annual_kwh is None:
            notices += flattering(generator, generator.name)
    if not 8760 <= time.hours <= 8784:
        notices.append(f"The series cover {time.hours:,.6g} hours, and so do the losses.")
    if not parameters.enforce_ratings:
        notices.append("Voltage and current are not limited, so a design may not be buildable.")
    return System(parameters, time, grid, profiles, apart, extreme, names, notices)


def _extremes(profiles: Profiles, steps: Indices, voltage: float) -> list[Floats]:
    loads, outputs = profiles.load_kw[:, steps], profiles.unit_kw[:, steps]
    return [_scaled(kw, voltage) for kw in (loads, loads * profiles.kvar_per_kw[:, None], outputs)]


def _scaled(kw: Floats, voltage: float) -> Floats:
    return np.ascontiguousarray(kw * 1000 / voltage**2)
