import ctypes
import gc
import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The window's tests are long and often wait, so they begin first, and short ones fill in around them."""
    items.sort(key=lambda item: item.path.parent.name != "desktop")


def pytest_collection_finish():
    """Drawing and compiling make many objects, and each collection would walk every imported module."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def display():
    """On Linux, a virtual screen of the smallest size that the window supports."""
    if sys.platform != "linux":
        yield
        return
    assert shutil.which("Xvfb"), "the window's tests need Xvfb: python packaging/bootstrap.py test installs it"
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        os.environ.get("ARRAYSMITH_TEST_SCREEN", "1366x768") + "x24",
        "-nolisten",
        "tcp",
        "-terminate",
    ]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    os.environ.update(DISPLAY=f":{server.stdout.readline().strip()}", QT_QPA_PLATFORM="xcb")
    # The server ends with its last client. This one lasts as long as the process, and so outlives Qt and VTK.
    ctypes.CDLL("libxcb.so.1").xcb_connect(None, None)
    yield


@pytest.fixture(scope="session")
def qapp_args(display):
    return ["arraysmith"]


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("ARRAYSMITH_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    """Runs a command with --json and returns its object; with `refused`, returns its one error message."""
    from arraysmith.cli.main import main

    def run(command, refused=False):
        status = main([*shlex.split(command), "--json"])
        out, error = capsys.readouterr()
        assert status == 2 * refused, error
        return error if refused else json.loads(out)

    return run
