from functools import partial

import pytest

from arraysmith_desktop.views import view3d
from driving import Driver


@pytest.fixture
def app(qtbot, monkeypatch):
    """The real window, on its opening example. Only the questions that would block are answered for it."""
    # Software OpenGL draws the fine mesh slowly. The tests of exported pictures still use it.
    monkeypatch.setattr(view3d, "model_of", partial(view3d.model_of, step_deg=3.0))
    driver = Driver(monkeypatch)
    yield driver
    driver.close()
    assert not driver.errors
