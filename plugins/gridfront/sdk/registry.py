"""Finds plugins, and hands them out by name."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib import metadata
from typing import Any, Generic, TypeVar

import pluggy

from gridfront.sdk import hooks
from gridfront.sdk.algorithm import Algorithm
from gridfront.sdk.errors import Fault, InputError, show, way_out
from gridfront.sdk.model import Model
from gridfront.sdk.operator import Operator
from gridfront.sdk.parameters import Parameters
from gridfront.sdk.rule import Rule

T = TypeVar("T", Model, Algorithm, Operator, Rule)


@dataclass(frozen=True)
class Origin:
    """The distribution that a plugin came from."""

    package: str = ""
    version: str = ""


@dataclass(frozen=True)
class LoadError:
    """A plugin, or one of its items, that was left out, and why."""

    plugin: str
    origin: Origin
    message: str


class Catalogue(Mapping[str, T], Generic[T]):
    """The plugins of one kind, by name."""

    def __init__(self, kind: type[T], errors: list[LoadError]) -> None:
        self.kind: type[T] = kind
        self.noun: str = kind.__name__.lower()
        self.origins: dict[str, Origin] = {}
        self._items: dict[str, T] = {}
        self._errors = errors

    def __getitem__(self, name: str) -> T:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._items))

    def __len__(self) -> int:
        return len(self._items)

    def add(self, item: T, origin: Origin) -> None:
        if not isinstance(item, self.kind):
            raise TypeError(f"its hook returned {show(item)}; expected {self.kind.__name__}")
        if item.name in self._items:
            owner = self.origins[item.name].package or "another plugin"
            raise ValueError(f"the {self.noun} name {item.name!r} is taken by {owner}")
        settings = item.parameters if isinstance(item, Model) else item.options
        if not (isinstance(settings, type) and issubclass(settings, Parameters)):
            raise TypeError(f"the settings of {item.name!r} must subclass gridfront.sdk.Parameters")
        self._items[item.name] = item
        self.origins[item.name] = origin

    def find(self, name: str, place: str = "") -> T:
        """The plugin of that name, or an `InputError` at `place`."""
        if name in self._items:
            return self._items[name]
        message = f"is {show(name)}, which is not an installed {self.noun}; {way_out(name, self)}"
        if self._errors:
            message += " (some plugins failed to load: see `gridfront plugins`)"
        raise InputError(Fault(place, message))


class Registry:
    """Models, algorithms, operators and rules. A plugin that fails is listed in `errors`."""

    def __init__(self) -> None:
        self.errors: list[LoadError] = []
        self.models = Catalogue(Model, self.errors)
        self.algorithms = Catalogue(Algorithm, self.errors)
        self.operators = Catalogue(Operator, self.errors)
        self.rules = Catalogue(Rule, self.errors)

    @classmethod
    def installed(cls) -> "Registry":
        """All that the entry points offer. Built-ins come first, so they keep their names."""
        registry = cls()
        found = [
            (Origin(point.dist.name, point.dist.version) if point.dist else Origin(), point)
            for point in metadata.entry_points(group="gridfront")
        ]
        found.sort(key=lambda pair: (pair[0].package != "gridfront", pair[0].package, pair[1].name))
        for origin, point in found:
            try:
                plugin = point.load()
            except (Exception, SystemExit) as error:
                registry._refuse(point.name, origin, error)
            else:
                registry.register(plugin, point.name, origin)
        return registry

    def register(self, plugin: object, name: str = "", origin: Origin | None = None) -> None:
        """Add what a module or object with `hookimpl` functions offers, or else one `Model`,
        `Algorithm`, `Operator` or `Rule`."""
        name, origin = (
            name or getattr(plugin, "__name__", type(plugin).__name__),
            origin or Origin(),
        )
        # A manager of its own keeps one plugin's failure from the others.
        manager = pluggy.PluginManager("gridfront")
        manager.add_hookspecs(hooks)
        catalogues: list[Catalogue[Any]] = [
            self.models,
            self.algorithms,
            self.operators,
            self.rules,
        ]
        if own := [catalogue for catalogue in catalogues if isinstance(plugin, catalogue.kind)]:
            self._add([(own[0], plugin)], name, origin)
            return
        try:
            manager.register(plugin)
            manager.check_pending()
            offered = [
                (catalogue, item)
                for catalogue in catalogues
                for items in getattr(manager.hook, f"gridfront_{catalogue.noun}s")()
                for item in items
            ]
            if not manager.get_hookcallers(plugin):
                way = "; for an operator, give Operator(name, function)" * callable(plugin)
                raise ValueError(f"it has no function marked with gridfront.sdk.hookimpl{way}")
        except Exception as error:
            self._refuse(name, origin, error)
            return
        self._add(offered, name, origin)

    def _add(self, offered: list[tuple[Catalogue[Any], Any]], name: str, origin: Origin) -> None:
        for catalogue, item in offered:
            try:
                catalogue.add(item, origin)
            except (TypeError, ValueError) as error:
                self._refuse(name, origin, error)

    def _refuse(self, name: str, origin: Origin, error: BaseException) -> None:
        self.errors.append(LoadError(name, origin, f"{type(error).__name__}: {error}"))
