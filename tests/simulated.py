"""Simulated records for tests to spoil."""

from itertools import pairwise

import numpy as np

import calibrate

STEEL = calibrate.load_parameters("SN490B")


def path_through(*targets, rows=60):
    legs = [np.linspace(a, b, rows + 1)[1:] for a, b in pairwise([0, *targets])]
    return np.concatenate([[0.0], *legs])


def write(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=header, comments="")
    return path


def smooth_file(path, *targets, steel=STEEL, rows=60):
    strain = path_through(*targets, rows=rows)
    return write(path, "True strain,True stress [MPa]", strain, steel.stress(strain))


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")
    return path


def snapshot(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


def outputs(folder):
    return {name: content for name, content in snapshot(folder).items() if ".cache" not in name}


def bar(radius=6, net=6):
    sizes = {"diameter": 12, "notch_diameter": net, "notch_radius": radius, "gauge_length": 25}
    return {"shape": "notched-round", **sizes}


def bar_file(path, specimen, *targets, rows=40):
    """A notched coupon's record, which stops at its last target with no drop in load."""
    displacement = path_through(*targets, rows=rows)
    write(path, "Time [s],Displacement [mm]", np.arange(displacement.size), displacement)
    plan = {"specimens": {"s": specimen}, "coupons": [{"file": path.name, "specimen": "s"}]}
    table = calibrate.load(plan, within=path.parent).simulate(STEEL, progress=False)[path.stem]
    return write(path, "Displacement [mm],Force [N]", displacement, table["force"])


def cracked(name, specimen, protocol, excursion, displacement, **others):
    crack = {"excursion": excursion, "displacement": displacement}
    return {"name": name, "specimen": specimen, "protocol": protocol, "crack": crack, **others}


def fit(plan, folder=None, **options):
    """The fracture fit of a campaign of the simulated steel."""
    options = {"hardening": STEEL, "progress": False} | options
    return calibrate.load(plan, within=folder).fit(**options)


def codes(result):
    return [each["code"] for each in result.parameters.to_dict()["warning_details"]]
