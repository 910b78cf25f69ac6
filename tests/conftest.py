import pytest

from solver import planners


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test reads or writes the user's history, password or road server."""
    monkeypatch.setenv("EVOPLAN_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("EVOPLAN_PASSWORD", raising=False)
    monkeypatch.delenv("EVOPLAN_OSRM", raising=False)


@pytest.fixture(params=planners.NAMES)
def planner(request):
    return request.param
