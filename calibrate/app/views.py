"""What the pages show of a coupon or a traverse, even one that cannot be fitted yet."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

import calibrate
from calibrate import CalibrateError, Inspection
from calibrate.app.workspace import Draft, Workspace, specimen_of
from calibrate.runtime.files import coupon_name


@dataclass
class CouponView:
    name: str
    problem: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    outcome: str = ""
    crack: dict[str, float] | None = None
    curve: pd.DataFrame | None = None


@dataclass
class FileView:
    labels: list[str] = field(default_factory=list)  # of its columns
    channels: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, dict[int, str]] = field(default_factory=dict)  # by sheet


def alone(draft: Draft, entry: Draft) -> Draft:
    """The campaign of one coupon, with all that bears on how it is read."""
    specimens = {k: v for k, v in draft["specimens"].items() if k == entry.get("specimen")}
    material = {k: v for k, v in draft["material"].items() if k != "name"}
    tables = {"material": material, "specimens": specimens, "coupons": [entry]}
    if "specimen" not in entry and draft["specimens"]:
        tables["specimens"] = {"another": {}}  # so it is not smooth by default
    return tables | {"crack": draft.get("crack")}


def coupon_view(workspace: Workspace, campaign: Draft) -> CouponView:
    """Of a campaign from `alone`."""
    entry = campaign["coupons"][0]
    view = CouponView(coupon_name(entry))
    try:
        if "specimen" not in entry:
            view.curve = _bare_curve(workspace, entry)
            if campaign["specimens"] or view.curve is None or "force" in view.curve:
                view.problem = "Give it a specimen."
                return view
        elif "shape" not in specimen_of(campaign, entry):
            view.curve = _bare_curve(workspace, entry)
            view.problem = f"Give the shape and the sizes of the specimen '{entry['specimen']}'."
            return view
        (coupon,) = calibrate.load(campaign, within=workspace.folder).coupons.values()
        view.notes, view.warnings = (
            list(map(workspace.plain, t)) for t in (coupon.notes, coupon.warnings)
        )
        view.crack, view.outcome = coupon.crack, coupon.outcome
        if "file" in entry:
            view.curve = coupon.to_frame()
        elif "crack" not in entry:
            view.problem, view.outcome = "Give its crack, or mark it as a run-out.", ""
    except CalibrateError as error:
        text = workspace.plain(error).removeprefix(f"coupon '{view.name}': ")
        text = text.removeprefix(f"{entry.get('file')}: ")
        named = text.startswith(entry.get("file", "\0"))
        view.problem = text if named else text[0].upper() + text[1:]
        with suppress(CalibrateError):
            view.curve = _bare_curve(workspace, entry)
    return view


def _inspect(workspace: Workspace, entry: Draft) -> Inspection:
    settings = {key: entry.get(key) for key in ("columns", "sheet", "test", "clean")}
    return calibrate.inspect(workspace.path_of(entry["file"]), **settings)


def _bare_curve(workspace: Workspace, entry: Draft) -> pd.DataFrame | None:
    """What the file gives with no specimen. One that cannot be read raises its fault."""
    if "file" in entry:
        found = _inspect(workspace, entry)
        with suppress(CalibrateError):  # its specimen's dimensions may make it a curve
            return found.to_frame()
    return None


def file_view(workspace: Workspace, entry: Draft) -> FileView:
    """As much as can be read. The coupon's view says what stops the rest."""
    view, sheet = FileView(), entry.get("sheet")
    with suppress(CalibrateError):
        path = workspace.path_of(entry["file"])
        view.lines = Inspection.lines(path, sheet=sheet)
        view.labels = Inspection.columns(path, sheet=sheet, test=entry.get("test"))
        view.channels = _inspect(workspace, entry).to_dict()["channels"]
    return view


def read_traverse(workspace: Workspace, draft: Draft) -> "calibrate.Hardness":
    table = draft.get("gas_cut", {})
    own = workspace.path_of(table["correlation"]) if "correlation" in table else None
    settings = {key: table.get(key) for key in ("depth", "columns", "sheet")}
    return calibrate.hardness(
        workspace.path_of(table.get("hardness", "")), correlation=own, **settings
    )


def traverse_view(workspace: Workspace, draft: Draft) -> tuple[CouponView | None, list[str]]:
    """What the hardness traverse gives or what is wrong with it, and the labels of its columns."""
    table, labels = draft.get("gas_cut", {}), []
    if "hardness" not in table:
        return None, []
    view = CouponView(table["hardness"])
    try:
        labels = Inspection.columns(workspace.path_of(view.name), sheet=table.get("sheet"))
        found = read_traverse(workspace, draft)
        view.notes = [f"It is {found.depth:.2f} mm deep, with about {found.yield_stress:,.0f} MPa."]
        view.warnings = found.warnings
    except CalibrateError as error:
        view.problem = workspace.plain(error)
    return view, labels
