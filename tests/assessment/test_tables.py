"""Tables and Abaqus' reports. All but the shared ones are made up, after the layout of real ones."""

import numpy as np
import pandas as pd
import pytest
from made_up import SWDM, TENSOR, assess, components, history, rate, rate_of, warned

import calibrate
from calibrate import InputError
from calibrate.tables import reading

PEEQ = np.linspace(0, 0.5, 11)
ORDER = "xx,yy,zz,xy,xz,yz"
ABAQUS = ["S11", "S22", "S33", "S12", "S13", "S23"]


@pytest.mark.parametrize(
    ("name", "damage", "point"),
    [
        ("abaqus_xy_report.rpt", 0.6006, "PART-1-1:101:1"),
        ("axisymmetric_four_components.csv", 0.6006, "1"),
        ("principal_stresses.csv", 0.6006, "1"),
        ("lsprepost_names.csv", 0.6006, "1"),
        ("abaqus_field_report.csv", 0.7263, "PART-1-1:12:1"),
        ("invariants.csv", 0.7221, "1"),
        ("row_numbers_named_id.csv", 0.91, "1"),
        ("triaxiality_sign.csv", 0, "1"),
    ],
)
def test_the_shared_outputs(shared, name, damage, point):
    found = calibrate.assess(shared / "data" / "solver_outputs" / name, "SN490B")
    assert (round(found.damage, len(str(damage)) - 2 if damage else 9), found.point) == (
        damage,
        point,
    )
    assert warned(found, "Nothing ever flows in tension") == (not damage)


def table(**stresses):
    return pd.DataFrame({"PEEQ": PEEQ} | stresses)


def test_three_and_four_components_say_what_is_assumed():
    plane = [[600, 90, 0], [90, 200, 0], [0, 0, 0]]
    found = assess(table(S11=600, S22=200, S12=90))
    assert found.damage == pytest.approx(0.5 * rate_of(plane)) and warned(found, "plane stress")
    found = assess(table(S11=600, S22=200, S33=350, S12=90))
    assert found.damage == pytest.approx(0.5 * rate_of(plane + np.diag([0, 0, 350])))
    assert "s13 and s23 were taken as zero" in " ".join(found.notes) and not found.warnings
    found = assess(table(S11=600, S22=200, S33=350))
    assert found.damage == pytest.approx(0.5 * rate_of(np.diag([600, 200, 350])))
    assert warned(found, "no shear stresses")


def test_a_missing_component_is_not_taken_as_zero():
    with pytest.raises(InputError, match="no column holds the s23"):
        assess(table(S11=600, S22=200, S33=350, S12=90, S13=5))
    assert warned(assess(table(S11=600, S22=0, S12=0, Mises=520)), "is not the von Mises stress")
    assert not warned(assess(table(S11=600, S22=0, S12=0, Mises=600)), "von Mises")


def test_principal_stresses_and_invariants():
    low, middle, high = np.linalg.eigvalsh(TENSOR)
    mean = TENSOR.trace() / 3
    deviator = TENSOR - mean * np.eye(3)
    mises = np.sqrt(1.5 * np.sum(deviator**2))
    third = np.cbrt(4.5 * np.trace(deviator @ deviator @ deviator))
    for stresses in (
        {"S1": high, "S2": middle, "S3": low},
        {"S.Max. Principal (Abs)": 1, "S.Max. Principal": high, "S.Mid. Principal": middle, "S.Min. Principal": low},
        {"S-Mises": mises, "S-Pressure": -mean, "S-Third Invariant": third},
        {"von Mises stress [ksi]": mises / 6.894757, "Mean stress [MPa]": mean, "INV3 [MPa]": third},
        {"TRIAX": mean / mises, "MISES": mises, "INV3": third},
    ):  # fmt: skip
        assert assess(table(**stresses)).damage == pytest.approx(0.5 * rate_of())


def test_a_model_with_no_lode_term_needs_none():
    frame = table(MISES=500, PRESS=-500)
    assert assess(frame, SWDM | {"kappa": 0}).damage == pytest.approx(0.5 * rate(1, 0))
    with pytest.raises(InputError, match="no column holds the inv3"):
        assess(frame)


def test_plastic_strain_under_another_name():
    frame = table(TRIAX=1, lode=1).rename(columns={"PEEQ": "SDV1"}).assign(SDV2=0.0)
    with pytest.raises(InputError, match=r'pass columns={"peeq": "SDV1"}'):
        assess(frame)
    assert assess(frame, columns={"peeq": "SDV1"}).damage == pytest.approx(0.5 * rate(1, 1))


def test_the_size_of_the_plastic_strain_is_not_advised():
    with pytest.raises(InputError, match=r"'PEMAG' is the size.*Add that column"):
        assess(table(TRIAX=1, lode=1).rename(columns={"PEEQ": "PEMAG"}))


def test_row_numbers_are_no_points_but_an_id_can_be():
    one = history((0.4, 1.0, 1), (0.2, -0.5, -1), (0.5, 0.8, 0.3))
    two = pd.concat([one.assign(element=7), one.assign(element=9, peeq=one["peeq"] / 2)])
    for frame in (one.assign(ID=one.index), one.assign(Point=one.index), two.assign(ID=two.index)):
        found = assess(frame)
        assert found.damage == assess(one).damage and warned(found, "taken as a row number")
    assert assess(two.rename(columns={"element": "ID"})).to_frame()["point"].tolist() == ["7", "9"]


def xy_report(curves, time):
    """Names wrap at 17 letters, and sit on the last line of the header."""
    pieces = [[name[i : i + 17] for i in range(0, len(name), 17)] for name in ["X", *curves]]
    height = max(map(len, pieces))
    lines = zip(*([""] * (height - len(each)) + each for each in pieces), strict=True)
    header = [" " * 9 + "".join(piece.strip().center(19) for piece in line) for line in lines]
    rows = (
        " " * 14 + "".join((f"{v: .5E}" if v else " 0.").ljust(19) for v in row)
        for row in np.column_stack([time, *curves.values()])
    )
    return "\n".join(["", *header, "", *rows, "", ""])


@pytest.mark.parametrize("layout", ["one table", "a table each", "csv"])
def test_xy_data_of_two_points(tmp_path, layout):
    curves = {}
    for ip, share in ((1, 0.5), (2, 1.0)):
        at = f"PI: BRACE-CORE-PLATE-1 E: 20417 IP: {ip}"
        curves[f"PEEQ {at}"] = share * PEEQ
        curves |= {
            f"S:{n} {at}": v + 0 * PEEQ for n, v in zip(ABAQUS, components(ORDER), strict=True)
        }
    text = {
        "one table": xy_report(curves, 4 * PEEQ),
        "a table each": "".join(xy_report({k: v}, 4 * PEEQ) for k, v in curves.items()),
        "csv": pd.DataFrame({"X": 4 * PEEQ} | curves).to_csv(index=False),
    }
    (tmp_path / "abaqus.rpt").write_text(text[layout])
    found = assess(tmp_path / "abaqus.rpt")
    assert found.to_frame()["damage"].tolist() == pytest.approx([0.25 * rate_of(), 0.5 * rate_of()])
    assert (found.point, found.history["time"].max()) == ("BRACE-CORE-PLATE-1:20417:2", 2)


def test_ls_preposts_curves_of_two_elements():
    order = "xx,yy,zz,xy,yz,zx"
    names = [
        f"{'XYZ'['xyz'.index(a)] if a == b else (a + b).upper()}-stress"
        for a, b in order.split(",")
    ]
    curves = {"Time": PEEQ}
    for element, share in ((5, 1.0), (8, 0.5)):
        curves |= {f"{n} @ {element}": v for n, v in zip(names, components(order), strict=True)}
        curves[f"Effective Plastic Strain @ {element}"] = share * PEEQ
    found = assess(pd.DataFrame(curves))
    assert (found.point, found.damage) == ("5", pytest.approx(0.5 * rate_of()))


# Two steps, of which each has its own clock.
FRAMES = [(step, k, 0.05 * (5 * step + k)) for step in (0, 1) for k in range(6)]


def annotated_report(locations):
    lines = []
    for step, k, peeq in FRAMES:
        names = [("Element Label", ""), ("Int", "Pt")]
        names += [
            (n, f"@Loc {i + 1}")
            for n in ["PEEQ", *(f"S.{s}" for s in ABAQUS)]
            for i in range(locations)
        ]
        lines += [
            "*" * 80,
            "Field Output Report, written Thu Feb  6 13:02:48 2020",
            "",
            "Source 1",
            "---------",
            "",
        ]
        lines += [
            "   ODB: C:/temp/a.odb",
            f"   Step: Step-{step + 1}",
            f"   Frame: Increment {k:6d}: Step Time = {k / 5:8.4f}",
        ]
        lines += [
            "",
            "Loc 1 : Integration point values from source 1",
            "",
            'Output sorted by column "Element Label".',
            "",
        ]
        for part, share in (("CORE-1", 1.0), ("LUG-1", 0.5)):
            lines += [f"Field Output reported at integration points for part: {part}", ""]
            lines += ["".join(name[row].rjust(16) for name in names) for row in (0, 1)] + [
                "-" * 140
            ]
            for element in (1, 2):
                values = [
                    share * peeq * element / 2 * (i + 1) / locations for i in range(locations)
                ]
                values += np.repeat(components(ORDER), locations).tolist()
                lines.append(
                    f"{element:16d}{1:16d}"
                    + "".join(f"{v:16.6G}" if v else f"{'0.':>16}" for v in values)
                )
            lines += [
                "",
                "",
                f"  Minimum{0:40d}{1:16d}",
                f"      At Element{1:33d}{1:16d}",
                "",
                f"           Total{5:33d}{7:16d}",
                "",
            ]
    return "\n".join(lines)  # fmt: skip


@pytest.mark.parametrize(("locations", "point"), [(1, "CORE-1:2:1"), (2, "CORE-1:2:1:2")])
def test_an_annotated_field_report(tmp_path, locations, point):
    (tmp_path / "abaqus.rpt").write_text(annotated_report(locations), newline="\r\n")
    found = assess(tmp_path / "abaqus.rpt")
    assert (found.point, found.damage) == (point, pytest.approx(0.5 * rate_of()))
    assert len(found.to_frame()) == 4 * locations and found.history["time"].max() == 2
    assert assess(tmp_path / "abaqus.rpt", only="lug-1").damage == pytest.approx(0.25 * rate_of())


@pytest.fixture
def report(tmp_path):
    """A field report as CSV, with its header above each frame."""
    header = f"ODB Name,Step,Frame,Part Instance Name,  Element Label,   IntPt,Material Name,Section Point,PEEQ,{','.join(f'S-{s}' for s in ABAQUS)}"
    stress, lines = ",".join(map(str, components(ORDER))), []
    for step, k, peeq in FRAMES:
        lines.append(header)
        for element, material, share in ((1, "STEEL", 1), (2, "EDGE", 0.5), (3, "BOLT", 1.2)):
            frame = f"Increment {k}: Step Time = {k / 5}"
            lines.append(
                f"a.odb,Step-{step},{frame},P-1,{element},1,{material},,{share * peeq},{stress}"
            )
    (tmp_path / "job.csv").write_text("\n".join(lines))
    return tmp_path / "job.csv"


@pytest.mark.parametrize("piece", [7, 1000])
def test_materials_of_a_field_report(report, monkeypatch, piece):
    monkeypatch.setattr(reading, "_PIECE", piece)
    found = assess(report)
    assert found.point == "P-1:3:1" and warned(found, "3 materials")
    assert found.history["time"].tolist() == pytest.approx([step + k / 5 for step, k, _ in FRAMES])
    found = assess(report, only=["steel", "edge"], gas_cut_set="Edge")
    assert found.to_frame()["damage"].tolist() == pytest.approx([0.5 * rate_of(), 0.75 * rate_of()])
    with pytest.raises(InputError, match="Did you mean 'EDGE'"):
        assess(report, gas_cut_set="EGDE")


def test_our_cards_layer_is_known_by_its_name(report):
    report.write_text(report.read_text().replace("EDGE", "S355_HAZ"))
    assert assess(report).damage == pytest.approx(0.75 * rate_of())
    assert assess(report, gas_cut_set="bolt").to_frame()["gas_cut"].tolist() == [False, True, True]
    assert "No point was marked as gas-cut" in " ".join(assess(report, only="steel").notes)
    assert warned(calibrate.assess(report, {"fracture": SWDM}), "seems to be a gas-cut layer")


@pytest.mark.parametrize(
    "deck",
    [
        "*Elset, elset=Cut\n2,\n** 3\n",
        "*ELSET,ELSET=A,GENERATE\n2,12,5\n*ELSET,ELSET=CUT\nA\n",
        "*ELEMENT,TYPE=C3D20R,ELSET=CUT\n2," + "1," * 15 + "\n3,1,1,1,1\n",
        "*INCLUDE,INPUT=sets.msh\n",
        '*ELSET,ELSET=A\n*Include, input="rows.txt"\n*SOLID SECTION,ELSET=A,MATERIAL=Cut\n',
    ],
)
def test_a_set_from_the_deck_beside_the_results(report, deck):
    report.with_suffix(".inp").write_text(f"*HEADING\n{deck}*STEP\n")
    report.with_name("rows.txt").write_text("2,\n")
    report.with_name("sets.msh").write_text("*ELSET,ELSET=CUT\n2\n")
    assert assess(report, gas_cut_set="cut").to_frame()["gas_cut"].tolist() == [False, True, False]


def test_a_set_from_a_list_of_elements(report):
    listed = report.with_name("edge.txt")
    listed.write_text("2, 40\n41\n")
    assert assess(report, gas_cut_set=listed).point == "P-1:2:1"
    for text, message in (("40", "none of its points"), ("two", "'two' is no element number")):
        listed.write_text(text)
        with pytest.raises(InputError, match=message):
            assess(report, gas_cut_set=listed)


@pytest.mark.parametrize(
    ("name", "words"), [("a.odb", "odb-script"), ("a.inp", "Run it"), ("a.pvtu", "ParaView")]
)
def test_other_files_get_their_recipe(tmp_path, name, words):
    (tmp_path / name).write_bytes(b"\0\1\2")
    with pytest.raises(InputError, match=words):
        assess(tmp_path / name)
