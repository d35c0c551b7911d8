"""Taking in a file: a test, a hardness traverse, a sheet of coupons or a whole campaign."""

import filecmp
import tempfile
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import calibrate
from calibrate import InputError, Inspection
from calibrate.app.routing import Answer
from calibrate.app.workspace import Draft, Workspace, unused_name
from calibrate.runtime.files import SUFFIXES, default_name, safe_name, write_atomically


def add_upload(workspace: Workspace, name: str, content: bytes, sheets_wait: bool) -> Answer:
    """Say what the file became. With `sheets_wait`, a sheet is asked for again after the tests."""
    name = PureWindowsPath(name).name
    stem, suffix = safe_name(PureWindowsPath(name).stem)[:100], PureWindowsPath(name).suffix
    if suffix.lower() == ".toml":
        return {"message": _add_campaign(workspace, f"{stem}{suffix}", content)}
    if suffix.lower() not in SUFFIXES:
        raise InputError(f"{name}: give a campaign.toml, or one of {', '.join(SUFFIXES)}.")
    with workspace.editing() as draft:
        path, is_new = workspace.store(stem, suffix, content)
        if any(entry.get("file") == path.name for entry in draft["coupons"]):
            return {"message": f"{name} is here already."}
        try:
            if Inspection.is_sheet(path):
                return {"later": True} if sheets_wait else _apply_sheet(draft, path)
            count = len(Inspection.tests(path))
        except InputError:
            if is_new:
                path.unlink()
            raise
        if not count:
            remarks = _use_traverse(workspace, draft, path)
            return {"message": f"{name} is the hardness traverse.", "remarks": remarks}
        tests = range(1, count + 1) if count > 1 else [None]
        names = ", ".join(f"'{_add_coupon(draft, path, test)}'" for test in tests)
        answer: Answer = {"message": f"{name} is the coupon{'s' * (count > 1)} {names}."}
        for other in workspace.files_of(draft):
            if other != path and filecmp.cmp(other, path, shallow=False):
                return answer | {"remarks": [f"It is a copy of {other.name}. Remove one of them."]}
        return answer


def add_pasted(workspace: Workspace, content: bytes) -> Answer:
    with tempfile.TemporaryDirectory() as folder, workspace.editing() as draft:
        path = Path(folder, "pasted.txt")
        path.write_bytes(content)
        try:
            return _apply_sheet(draft, path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), "the pasted table")) from None


def _apply_sheet(draft: Draft, path: Path) -> Answer:
    tables, (message, *remarks) = calibrate.apply_sheet(draft, path)
    draft.update(tables)
    return {"message": message, "remarks": remarks}


def _add_coupon(draft: Draft, path: Path, test: int | None) -> str:
    name = unused_name(draft, default_name(path.stem, test))
    entry: Draft = {"name": name, "file": path.name} | ({"test": test} if test else {})
    with suppress(InputError):  # the coupon's row shows the fault
        if calibrate.inspect(path, test=test).to_dict()["curve"] in ("true", "engineering"):
            draft["specimens"].setdefault("smooth", {"shape": "smooth"})
            entry["specimen"] = "smooth"
    draft["coupons"].append(entry)
    return name


def _use_traverse(workspace: Workspace, draft: Draft, path: Path) -> list[str]:
    """The settings stay, but for those that the new file contradicts."""
    edge, remarks = draft.setdefault("gas_cut", {}), []
    if edge.pop("yield_stress", None):
        remarks.append("The traverse takes the place of the layer's given yield stress.")
    if edge.keys() & {"columns", "sheet"} and not _same_columns(workspace, edge, path):
        edge.pop("columns", None)
        edge.pop("sheet", None)
        remarks.append("It has other columns than the last one, so they were found afresh.")
    if "depth" in edge:
        remarks.append(f"The layer's depth stays {edge['depth']:g} mm, as it was given.")
    edge["hardness"] = path.name
    return remarks


def _same_columns(workspace: Workspace, edge: Draft, path: Path) -> bool:
    try:
        earlier, sheet = workspace.path_of(edge.get("hardness", "")), edge.get("sheet")
        return Inspection.columns(earlier, sheet=sheet) == Inspection.columns(path, sheet=sheet)
    except InputError:
        return False


def _add_campaign(workspace: Workspace, name: str, content: bytes) -> str:
    with workspace.lock:
        trial = workspace.folder / "uploaded campaign.toml"
        write_atomically(trial, content)
        try:
            draft = calibrate.load(trial, within=workspace.folder).to_dict()
        except InputError as error:
            raise InputError(str(error).replace(str(trial), name)) from None
        finally:
            trial.unlink()
        workspace.replace(draft)
    return f"{name} is now the campaign."


def load_demo(workspace: Workspace) -> None:
    source = calibrate.demo_campaign()
    with workspace.lock:
        if workspace.draft()["coupons"]:
            raise InputError("the demo needs an empty campaign. Choose 'New steel' first.")
        draft = calibrate.load(source).to_dict()
        for table, key in [
            *((c, "file") for c in draft["coupons"]),
            (draft["gas_cut"], "hardness"),
        ]:
            if key in table:
                file = source.parent / table[key]
                table[key] = workspace.store(file.stem, file.suffix, file.read_bytes())[0].name
        workspace.replace(draft)
