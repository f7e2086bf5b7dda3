import pytest

from driving import Driver


@pytest.fixture
def app(qtbot, monkeypatch):
    """The real window, on its opening example. Only the questions that would block are answered for it."""
    driver = Driver(monkeypatch)
    yield driver
    driver.close()
    assert not driver.errors
