"""The resources of a Green Button feed (NAESB's ESPI), and the links between them."""

from dataclasses import dataclass, field
from xml.parsers import expat

from gridfront.inputs.cells.text import problem

_KINDS = ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock", "LocalTimeParameters")
_READING = {"start": 1, "duration": 2, "value": 3}


@dataclass
class Entry:
    title: str = ""
    links: dict[str, list[str]] = field(default_factory=dict)
    """By their relation: self, up or related."""


@dataclass(eq=False)
class Resource:
    kind: str
    line: int
    entry: Entry
    fields: dict[str, str] = field(default_factory=dict)
    """The text of the first element of each name within it, however deep."""
    readings: list[list[str]] = field(default_factory=list)
    """Each one's line, start, duration and value."""

    def links(self, *relations: str) -> list[str]:
        return [link for relation in relations for link in self.entry.links.get(relation, ())]


@dataclass(frozen=True)
class Block:
    """An IntervalBlock, and what it belongs to."""

    own: Resource
    type: Resource
    meter: Resource | None
    point: Resource | None


class _Parser:
    """Names go without their prefix, since utilities differ in those and in their namespaces."""

    def __init__(self, text: str) -> None:
        self.resources: list[Resource] = []
        self._entry, self._text = Entry(), ""
        self._open: Resource | None = None
        self._reading: list[str] | None = None
        self._expat = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._doctype
        self._skipped = text[: text.find("<")].count("\n")
        try:
            parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            place = f"line {error.lineno + self._skipped:,}: {expat.ErrorString(error.code)}"
            raise problem(f"is not valid XML in {place}; download it again") from None

    def _doctype(self, *_: object) -> None:
        # Only a document type can declare entities, which could fill the memory or name a file.
        raise problem("has a DOCTYPE, which a Green Button file has not; delete it")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, self._text = tag.rpartition(":")[2], ""
        line = self._expat.CurrentLineNumber + self._skipped
        if name == "entry":
            self._entry = Entry()
        elif name == "link":
            # One feed may give the same address both in full and from its root.
            link = attributes.get("href", "").casefold().rpartition("/resource/")[2].strip("/ ")
            self._entry.links.setdefault(attributes.get("rel", ""), []).append(link)
        elif name in _KINDS:
            self._open = Resource(name, line, self._entry)
            self.resources.append(self._open)
        elif name == "IntervalReading" and self._open:
            self._reading = [str(line), "", "", ""]
            self._open.readings.append(self._reading)

    def _characters(self, text: str) -> None:
        self._text += text

    def _end(self, tag: str) -> None:
        name, text, self._text = tag.rpartition(":")[2], self._text.strip(), ""
        if name == "IntervalReading":
            self._reading = None
        elif name in _KINDS:
            self._open = None
        elif name == "entry":
            self._entry = Entry()
        elif self._reading is not None:
            if name in _READING:
                self._reading[_READING[name]] = text
        elif self._open:
            self._open.fields.setdefault(name, text)
        elif name == "title":
            self._entry.title = text


def resources(text: str) -> list[Resource]:
    return _Parser(text).resources


def blocks(found: list[Resource]) -> list[Block]:
    """Joined by their links or, in a feed that has none, by their order."""
    points, meters = _by_link(found, "UsagePoint"), _by_link(found, "MeterReading")
    types = _by_link(found, "ReadingType")
    # Some put a ReadingType's address under its MeterReading's, and link neither.
    beneath = {_owner(meters, [link]): own for link, own in types.items()}
    in_order = _types_in_order(found)
    joined, last_point = [], None
    for own in found:
        last_point = own if own.kind == "UsagePoint" else last_point
        if not own.readings:
            continue
        meter = _owner(meters, own.links("up", "self"))
        related = [*own.links("related"), *(meter.links("related") if meter else ())]
        linked = next((types[link] for link in related if link in types), None)
        if not (kind := linked or (meter and beneath.get(meter)) or in_order.get(own)):
            raise problem(
                f"has readings in line {own.line:,} that no link joins to a ReadingType, so their "
                "unit and direction are unknown; export one meter at a time, or CSV"
            )
        above = [*(meter.links("up", "self", "related") if meter else ()), *own.links("up", "self")]
        joined.append(Block(own, kind, meter, _owner(points, above) or last_point))
    return joined


def _by_link(found: list[Resource], kind: str) -> dict[str, Resource]:
    """By their own address and those of their collections. One that two claim says nothing."""
    claims: dict[str, list[Resource]] = {}
    for own in (own for own in found if own.kind == kind):
        lists = [k for k in own.links("related") if k.endswith(("intervalblock", "meterreading"))]
        for link in {*own.links("self"), *lists * (kind != "ReadingType")}:
            claims.setdefault(link, []).append(own)
    return {
        link: first
        for link, (first, *others) in claims.items()
        if all((own.fields, own.entry.links) == (first.fields, first.entry.links) for own in others)
    }


def _owner(by_link: dict[str, Resource], links: list[str]) -> Resource | None:
    """The resource at one of these addresses, or shortly above it."""
    above = (link.rsplit("/", cut)[0] for link in links for cut in range(6))
    return next((by_link[link] for link in above if link in by_link), None)


def _types_in_order(found: list[Resource]) -> dict[Resource, Resource]:
    """Each block's type, if all types are alike or each is followed by blocks of its own."""
    both = [own for own in found if own.kind == "ReadingType" or own.readings]
    types = [own for own in both if not own.readings]
    if not types or all(own.fields == types[0].fields for own in types):
        return dict.fromkeys(both, types[0]) if types else {}
    order = "".join("b" if own.readings else "t" for own in both)
    if "tt" in order or order[0] != "t" or order[-1] != "b":
        return {}
    in_order, last = {}, both[0]
    for own in both:
        in_order[own] = last = last if own.readings else own
    return in_order
