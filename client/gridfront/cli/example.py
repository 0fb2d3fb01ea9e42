"""``gridfront example``"""

from importlib import resources
from pathlib import Path
from typing import Annotated

from typer import Argument


def example(
    name: Annotated[str | None, Argument(help="Leave it out to list them.")] = None,
) -> None:
    """Write a commented study, NAME.toml, in this folder."""
    files = (resources.files("gridfront.cli") / "examples").iterdir()
    texts = {f.name.removesuffix(".toml"): f.read_text("utf-8") for f in files if f.is_file()}
    if name is None:
        for title, text in sorted(texts.items()):
            print(f"{title:14} {text.splitlines()[0].lstrip('# ')}")
        return

    from gridfront.sdk.errors import Fault, InputError, show, way_out

    name = name.removesuffix(".toml")
    if name not in texts:
        raise InputError(Fault("the example", f"is {show(name)}; {way_out(name, sorted(texts))}"))
    path, content = Path(f"{name}.toml"), texts[name].encode()
    try:
        if path.exists() and path.read_bytes() != content:
            raise InputError(Fault(str(path), "exists and differs from the example; move it first"))
        path.write_bytes(content)
    except OSError as error:
        raise InputError(Fault(str(path), f"cannot be written: {error.strerror}")) from None
    print(f"Wrote {path}. Next: gridfront run {path}")
