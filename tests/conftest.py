import os
import tempfile
import uuid
from pathlib import Path

os.environ.update(OPENBLAS_NUM_THREADS="1", QT_QPA_PLATFORM="offscreen", DISPLAY="", WAYLAND_DISPLAY="")

import pytest
from hypothesis import settings

from tests.support.booth import Booth, pulse_server

ROOT = Path(__file__).parent.parent
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


def pytest_configure(config):
    """Before anything can touch LSL: stay on loopback, and out of sight of other test processes."""
    folder = tempfile.TemporaryDirectory(prefix="assr-lsl-")
    config.add_cleanup(folder.cleanup)
    path = Path(folder.name) / "lsl_api.cfg"
    text = (ROOT / "hardware" / "lsl_loopback.cfg").read_text()
    assert "ResolveScope = machine" in text
    path.write_text(text.replace("[lab]", f"[lab]\nSessionID = {uuid.uuid4().hex}"))
    os.environ["LSLAPICFG"] = str(path)
    # A fixture of wider scope than `home` runs sessions too, and they must not reach the user's own register.
    os.environ["ASSR_RIG_HOME"] = str(Path(folder.name) / "home")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the slow tests")


def shares_a_fixture(item):
    definitions = item._fixtureinfo.name2fixturedefs.values()  # pytest has no public way to their scopes
    return any(found[-1].scope == "module" for found in definitions)


@pytest.hookimpl(tryfirst=True)  # xdist reads the groups in its own hook
def pytest_collection_modifyitems(config, items):
    # Tests that must keep up with a sound card run last, away from those that fill a processor.
    items.sort(key=lambda item: item.get_closest_marker("realtime") is not None)
    for item in items:
        if shares_a_fixture(item) and not item.get_closest_marker("realtime"):  # or each worker would build it
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ASSR_RIG_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def shared():
    path = ROOT.parent / "shared"
    if not (path / "data").is_dir():
        pytest.skip("other people's recordings are not beside this checkout, in ../shared/data")
    return path


@pytest.fixture
def pulse(monkeypatch, request):
    with pulse_server(getattr(request, "param", 2)) as variables:
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        yield


@pytest.fixture
def booth(pulse, tmp_path):
    with Booth(tmp_path) as made:
        yield made
