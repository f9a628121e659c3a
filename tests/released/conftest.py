import tarfile
from pathlib import Path

import pytest

ARCHIVES = sorted(Path(__file__).parent.glob("format-*.tar.xz"))


def _name(path):
    return path.name.partition(".")[0]


@pytest.fixture(scope="session", params=ARCHIVES, ids=_name)
def saved(request, tmp_path_factory):
    """A folder of the state that one released format saved. See `record.py`."""
    return _unpack(request.param, tmp_path_factory.mktemp("saved"))


@pytest.fixture(scope="session", params=ARCHIVES[1:], ids=_name)
def saved_later(request, tmp_path_factory):
    """The state of the classes and options that format 1 did not have."""
    return _unpack(request.param, tmp_path_factory.mktemp("saved")) / "later"


def _unpack(path, folder):
    with tarfile.open(path) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder
