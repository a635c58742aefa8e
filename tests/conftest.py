import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep secrets, locks and default data folders away from the user's own."""
    monkeypatch.setenv("ACVD_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setenv("PYTHONUTF8", "1")
