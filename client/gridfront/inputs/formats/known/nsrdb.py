"""NREL's solar database (NSRDB): SAM's layout, with values that hold at their stamps."""

import re
from itertools import pairwise

from gridfront.inputs.formats import weather
from gridfront.inputs.formats.contents import Contents
from gridfront.inputs.formats.document import Document
from gridfront.inputs.formats.known import sam_solar


def is_mine(file: Document) -> bool:
    return any(
        names[:2] == ["source", "location id"] and values[0] == "nsrdb"
        for names, values in pairwise(file.head[:10])
    )


def read(file: Document) -> Contents:
    found = sam_solar.read(file, are_instants=any("minute" in cells for cells in file.head[:12]))
    # Since version 3 of its model, its wind is that at 2 m.
    is_old = re.match(r"v?[12]\.", sam_solar.setting(file, "version"))
    return weather.with_wind_height(found, 10 if is_old else 2)
