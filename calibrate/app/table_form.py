"""The table of coupons with its specimens. The page sends only the cells that were edited."""

from pydantic import BaseModel, ValidationError

from calibrate import InputError
from calibrate.app.coupon_form import (
    drop_foreign_sizes,
    edited_specimen,
    save_row,
    shown_row,
    shown_specimen,
)
from calibrate.app.fields import Form, changes, check_stamp, put, stamp
from calibrate.app.workspace import Draft, find_coupon
from calibrate.errors import located


class _Edits(BaseModel):
    stamp: str
    coupons: dict[str, dict[str, str]] = {}  # fields by name, as are the specimens'
    specimens: dict[str, dict[str, str]] = {}
    remove: list[str] = []


def table_stamp(draft: Draft) -> str:
    return stamp(draft["coupons"], draft["specimens"])


def save_table(draft: Draft, form: Form) -> list[str]:
    """Returns what else to know."""
    try:
        edits = _Edits.model_validate_json(form.get("edits", ""))
    except ValidationError:
        raise InputError("the table did not arrive whole. Reload the page.") from None
    check_stamp(edits.stamp, table_stamp(draft))
    specimens, touched = draft["specimens"], []
    for name, fields in edits.coupons.items():
        entry = find_coupon(draft, name)
        changed = changes(shown_row(entry), fields)
        with located(f"coupon '{name}'"):
            save_row(entry, changed)
        if "specimen" in changed:
            put(entry, "specimen", changed["specimen"][:100])
        touched.append(entry)
    for name in edits.remove:
        draft["coupons"].remove(find_coupon(draft, name))
    for name, fields in edits.specimens.items():
        known = specimens.get(name, {})
        with located(f"specimen '{name}'"):
            specimens[name] = edited_specimen(known, changes(shown_specimen(known), fields))
        touched += [entry for entry in draft["coupons"] if entry.get("specimen") == name]
    renamed = {name: f.get("name", "").strip()[:100] for name, f in edits.specimens.items()}
    _rename(draft, {old: new for old, new in renamed.items() if new and new != old})
    for entry in (entry for entry in touched if "specimen" in entry):
        specimens.setdefault(entry["specimen"], {})
    drop_unused(draft)
    return [said for entry in touched for said in drop_foreign_sizes(draft, entry)]


def drop_unused(draft: Draft) -> None:
    """A specimen with no shape and no coupon would stop the run. One with a shape may serve again."""
    used = {entry.get("specimen") for entry in draft["coupons"]}
    for name in [
        n for n, each in draft["specimens"].items() if "shape" not in each and n not in used
    ]:
        del draft["specimens"][name]


def _rename(draft: Draft, names: dict[str, str]) -> None:
    """Under the name of another, a specimen joins it, unless their sizes disagree."""
    moved = [(new, draft["specimens"].pop(old)) for old, new in names.items()]
    for new, own in moved:
        other = draft["specimens"].get(new, {})
        if any(other.get(key, value) != value for key, value in own.items()):
            raise InputError(
                f"another specimen is named '{new}', with other sizes. To join them, set it as the "
                "specimen of these coupons."
            )
        draft["specimens"][new] = other | own
    for entry in draft["coupons"]:
        if entry.get("specimen") in names:
            entry["specimen"] = names[entry["specimen"]]
