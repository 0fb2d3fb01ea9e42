"""A file that is sent on whole, as a rate or a grid is, and not read as a series."""

from collections.abc import Callable, Mapping
from typing import Any

from gridfront.sdk import Fault, InputError


def is_meant(
    value: Mapping[str, Any],
    is_known: bool,
    suffixes: tuple[str, ...],
    as_series: Callable[[], object],
    words: tuple[str, str],
) -> bool:
    """Whether the file in `value` is to be read as one. Unless its content `is_known` as one, it
    still is, for the sake of the error, where it has one of the `suffixes` and is no series.
    `words` are what it is, and its key."""
    others = sorted(map(str, value.keys() - {"file"}))
    if not is_known:
        if others or not value["file"].lower().endswith(suffixes):
            return False
        try:
            as_series()
            return False
        except InputError:
            pass
    if others:
        way = f"a {words[0]} takes no other key, so remove it or move it out of the {words[1]}"
        raise InputError(
            Fault(key, f"is given beside a {words[0]}'s file; {way}") for key in others
        )
    return True
