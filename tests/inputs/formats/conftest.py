import pytest

from gridfront.inputs.formats.files import DataFile
from gridfront.inputs.inspection import inspect
from gridfront.inputs.sources.file import FileSource


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (path := tmp_path / "f.csv").write_text(text, encoding="utf-8")
        return path

    return save


@pytest.fixture
def look(saved):
    """What `inspect` says of a text, with its notices as one."""

    def inspected(text, **keys):
        found = inspect({"file": str(saved(text)), **keys})
        return found | {"notices": " ".join(found["notices"])}

    return inspected


@pytest.fixture
def opened(saved):
    return lambda text, **keys: DataFile(saved(text), FileSource(file="f", **keys).dialect(None))


@pytest.fixture
def signal(opened):
    def read(text, column=None, **keys):
        file = opened(text, **keys)
        return file.read(file.column(column)).signal

    return read
