"""A key whose value is one of a few names, in any case."""

from pydantic import AfterValidator

from gridfront.sdk.errors import way_out


def among(names: tuple[str, ...]) -> AfterValidator:
    def check(value: str) -> str:
        for name in names:
            if name.casefold() == value.casefold():
                return name
        raise ValueError(way_out(value, names))

    return AfterValidator(check)
