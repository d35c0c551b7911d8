from pathlib import Path

import pytest

import calibrate


@pytest.fixture(scope="session")
def bars():
    """Eight simulated bars. They are loaded once, so that their simulations serve every fit."""
    return calibrate.load(Path(__file__).parents[1] / "formats" / "campaign-1" / "campaign.toml")


@pytest.fixture(scope="session")
def fit(bars):
    return lambda **options: bars.fit(hardening="SN490B", progress=False, **options)
