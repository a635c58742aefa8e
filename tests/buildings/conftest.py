import pytest

from sim.building.builtin import tower30
from sim.motions.design_waves import design_wave


@pytest.fixture(scope="session")
def tower():
    return tower30()


@pytest.fixture(scope="session")
def waves():
    """Design waves that the predictive law was not tuned on."""
    return [design_wave(seed=seed) for seed in range(9000, 9008)]
