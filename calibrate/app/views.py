"""What the pages show of a coupon, even one that cannot be fitted yet."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

import calibrate
from calibrate import CalibrateError
from calibrate.app.workspace import Draft, Workspace, coupon_name

_CHART_POINTS = 4000


@dataclass
class CouponView:
    name: str
    problem: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # the file's columns
    channels: dict[str, Any] = field(default_factory=dict)
    crack: dict[str, float] | None = None
    chart: dict[str, Any] | None = None

    @property
    def outline(self) -> str:
        """The curve as points in a box of 100 by 50, for a thumbnail."""
        if not self.chart:
            return ""
        step = len(self.chart["x"]) // 500 + 1
        x, y = (np.array(self.chart[axis][::step]) for axis in "xy")
        x, y = 100 * (x - x.min()) / (np.ptp(x) or 1), 50 * (y.max() - y) / (np.ptp(y) or 1)
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))


def coupon_view(workspace: Workspace, draft: Draft, entry: Draft) -> CouponView:
    specimens = {k: v for k, v in draft["specimens"].items() if k == entry.get("specimen")}
    alone = {"material": draft["material"], "specimens": specimens, "coupons": [entry]}
    alone["crack"] = draft.get("crack")
    changed = 0
    with suppress(OSError, KeyError, CalibrateError):
        changed = workspace.path_of(entry["file"]).stat().st_mtime_ns
    return _view(workspace, json.dumps(alone, default=str), changed)


@lru_cache(maxsize=1000)
def _view(workspace: Workspace, campaign: str, changed: int) -> CouponView:
    alone = json.loads(campaign)
    entry = alone["coupons"][0]
    view = CouponView(coupon_name(entry))
    try:
        if "file" in entry:
            path, which = (
                workspace.path_of(entry["file"]),
                {k: entry.get(k) for k in ("sheet", "test")},
            )
            view.labels = calibrate.Inspection.columns(path, **which)
            found = calibrate.inspect(path, columns=entry.get("columns"), **which)
            view.channels = found.to_dict()["channels"]
            with suppress(CalibrateError):  # its specimen's dimensions may make it a curve
                view.chart = _chart(found.to_frame())
        if "specimen" not in entry:
            view.problem = "Give its shape and dimensions."
            return view
        (coupon,) = calibrate.load(alone, within=workspace.folder).coupons.values()
        view.notes, view.warnings, view.crack = coupon.notes, coupon.warnings, coupon.crack
        if "file" in entry:
            view.chart = _chart(coupon.to_frame())
        elif "crack" not in entry:
            view.problem = "Give its crack, or mark it as a run-out."
    except CalibrateError as error:
        text = workspace.plain(error).removeprefix(f"coupon '{view.name}': ")
        text = text.removeprefix(f"{entry.get('file')}: ")
        view.problem = (
            text if text.startswith(entry.get("file", "\0")) else text[0].upper() + text[1:]
        )
    return view


def read_traverse(workspace: Workspace, draft: Draft) -> "calibrate.Hardness":
    table = draft.get("gas_cut", {})
    own = workspace.path_of(table["correlation"]) if "correlation" in table else None
    settings = {key: table.get(key) for key in ("depth", "columns", "sheet")}
    return calibrate.hardness(
        workspace.path_of(table.get("hardness", "")), correlation=own, **settings
    )


def traverse_view(workspace: Workspace, draft: Draft) -> CouponView | None:
    """The columns of the hardness traverse, and what is wrong with it."""
    table = draft.get("gas_cut", {})
    if "hardness" not in table:
        return None
    view = CouponView(table["hardness"])
    try:
        path = workspace.path_of(view.name)
        view.labels = calibrate.Inspection.columns(path, sheet=table.get("sheet"))
        found = read_traverse(workspace, draft)
        view.notes = [f"It is {found.depth:.2f} mm deep, with about {found.yield_stress:,.0f} MPa."]
        view.warnings = found.warnings
    except CalibrateError as error:
        view.problem = workspace.plain(error)
    return view


def _chart(frame: pd.DataFrame) -> dict[str, Any]:
    x, y = frame.columns[:2]
    turns = frame["excursion"].diff(-1).ne(0)
    frame = frame[turns | (frame.index % (len(frame) // _CHART_POINTS + 1) == 0)]
    forces = y == "force"
    return {
        "x": (frame.get("logged", frame[x]) * (1 if forces else 100)).round(5).tolist(),
        "y": (frame[y] / (1000 if forces else 1)).round(4).tolist(),
        "excursion": frame["excursion"].tolist(),
        "xLabel": f"{x.replace('_', ' ').capitalize()} [{'mm' if forces else '%'}]",
        "yLabel": f"{y.replace('_', ' ').capitalize()} [{'kN' if forces else 'MPa'}]",
        "pickable": forces,
    }
