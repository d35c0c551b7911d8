"""Files of every released format must open. Add a sample for a new format; never edit these."""

import json
import shutil
from pathlib import Path

import pytest

import calibrate

SAMPLES = Path(__file__).parent / "formats"


def test_campaign_format_1():
    campaign = calibrate.load(SAMPLES / "campaign-1" / "every_key.toml")
    table = campaign.to_frame()
    assert table["used_for"].tolist() == ["hardening and fracture", "fracture"]
    assert table["crack_displacement"][0] == 2.433 and table["outcome"][1] == "run-out"


@pytest.mark.parametrize("name", ["least.json", "written.json", "tensile.json"])
def test_parameters_format_1(name):
    stored = json.loads((SAMPLES / "parameters-1" / name).read_text())
    opened = calibrate.load_parameters(SAMPLES / "parameters-1" / name).to_dict()
    for key, entry in stored.items():
        assert (
            entry.items() <= opened[key].items()
            if isinstance(entry, dict)
            else entry == opened[key]
        )


def test_workspace_and_result_format_1(need, tmp_path):
    need("tomli_w", module=True)
    from calibrate.app.workspace import Workspace

    workspace = Workspace(shutil.copytree(SAMPLES / "workspace-1", tmp_path / "work"))
    result = workspace.result()
    assert workspace.is_current(result) and list(workspace.load().coupons) == ["pull"]
    assert result.coupons["observed_displacement"].tolist() == [2.433]
    result.save(tmp_path / "again")
    assert (tmp_path / "again" / "plots" / "damage.png").exists()
