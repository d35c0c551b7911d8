"""A sheet of coupons, guessed groups and protocols with repeats."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest
from simulated import bar

import calibrate
from calibrate import InputError

FILES = {"coupons": [{"file": f"{name}.csv"} for name in ("A1", "A2", "A3", "7")]}
SHEET = """\
Name,Specimen,Diameter [mm],Notch diameter [mm],Notch radius [mm],Gauge length [mm],Crack,Excursion,Displacement [mm]
A1,R2,12,6.02,2,25,end,,
a2.csv,R2,12,5.98,2,25,run-out,,
A3,R2,12,6,2,25,,3,-0.125
7,R6,12,6,6,25,,1,1.5
"""
WANTED = {
    "specimens": {"R2": bar(2), "R6": bar(6)},
    "coupons": [
        {
            "file": "A1.csv",
            "specimen": "R2",
            "crack": "end",
            "dimensions": {"notch_diameter": 6.02},
        },
        {
            "file": "A2.csv",
            "specimen": "R2",
            "crack": False,
            "dimensions": {"notch_diameter": 5.98},
        },
        {
            "file": "A3.csv",
            "specimen": "R2",
            "crack": {"excursion": 3, "displacement": -0.125},
            "dimensions": {"notch_diameter": 6},
        },
        {"file": "7.csv", "specimen": "R6", "crack": {"excursion": 1, "displacement": 1.5}},
    ],
}


def applied(tmp_path, text, tables=FILES, encoding="utf-8"):
    (tmp_path / "sheet.csv").write_text(text, encoding)
    return calibrate.apply_sheet(tables, tmp_path / "sheet.csv")


def german(text):
    return text.replace(",", ";").replace(".", ",").replace("a2,csv", "a2.csv")


def test_a_sheet_means_the_same_however_it_is_saved(tmp_path):
    names, rows = SHEET.split("\n", 1)
    units = f"Heat 4711\n\n{names.replace(' [mm]', '')}\n,,mm,mm,mm,mm,,,mm\n{rows}"
    tables, (said,) = applied(tmp_path, SHEET)
    assert tables == WANTED and said.startswith("For 4 coupons, the sheet gave: specimen, gauge")
    own = "Bar,Type,Outer dia (mm),Root dia (mm),Notch R,GL,Outcome,Half cycle,Disp at fracture\n"
    assert applied(tmp_path, own + rows.replace("end", "stopped at crack"))[0] == WANTED
    assert applied(tmp_path, german(SHEET))[0] == applied(tmp_path, units)[0] == WANTED
    assert applied(tmp_path, SHEET.replace(",", "\t"), encoding="utf-16")[0] == WANTED
    frame = pd.read_csv(io.StringIO(SHEET))
    frame.assign(Name=["A1", "A2", "A3", 7]).to_excel(tmp_path / "sheet.xlsx", index=False)
    for source in (frame, tmp_path / "sheet.xlsx"):
        assert calibrate.apply_sheet(FILES, source)[0] == WANTED
    assert "specimen" not in FILES["coupons"][0]


def test_units_are_converted_and_what_is_unused_is_named(tmp_path):
    text = "Specimen,Notch diameter [in],Final diameter,Crack [in]\nA1,0.25,4,0.1\nB9,0.25,4,0.1\n"
    tables, said = applied(tmp_path, text)
    assert tables["coupons"][0] == {
        "file": "A1.csv",
        "dimensions": {"notch_diameter": 6.35},
        "crack": {"excursion": 1, "displacement": 2.54},
    }
    assert all(words in " ".join(said) for words in ("'B9'", "'Final diameter'", "first pull"))


def test_an_empty_excursion_is_named_and_a_yes_keeps_a_placed_crack(tmp_path):
    tables, said = applied(tmp_path, SHEET.replace(",3,-0.125", ",,-0.125"))
    assert said[1:] == ["No excursion is given for 'A3', so the first pull was taken."]
    again, _ = applied(tmp_path, "name,cracked\nA1,yes\nA2,yes\n7,yes\n", tables)
    cracks = [coupon.get("crack") for coupon in again["coupons"]]
    assert cracks == ["end", None, *(coupon["crack"] for coupon in tables["coupons"][2:])]


def test_with_no_specimens_named_the_sizes_make_them(tmp_path):
    rows = [line.split(",") for line in SHEET.splitlines()]
    tables, _ = applied(tmp_path, "\n".join(",".join(r[:1] + r[2:]) for r in rows))
    assert list(tables["specimens"].values()) == [bar(2), bar(6)]
    assert [c["specimen"][-1] for c in tables["coupons"]] == list("1112")


def test_a_row_with_a_protocol_is_a_new_coupon(tmp_path):
    text = 'name,specimen,protocol,excursion,displacement\nB1,s,"(0.8, 0)x3",5,0.6\n'
    tables, _ = applied(tmp_path, text, {"specimens": {"s": bar()}})
    assert calibrate.load(tables).coupons["B1"].crack == {"excursion": 5, "displacement": 0.6}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,crack\nA1,12\n", "line 2: the crack '12' is not understood"),
        ("name,cycle,crack displacement\nA1,4,0.5\n", "counts cycles"),
        ("name,excursion\nA1,4\n", "an excursion and no displacement"),
        ("name,diameter\nA1,12\nA2,12\na1,11\n", "lines 2 and 4 are both for"),
        ("name,diameter\nA1,11,9\n", "line 2: it has more cells"),
        ("name,diameter\nA1,12 mm\n", "line 2: column 'diameter': '12 mm' is not a number"),
        ("name,diameter,Durchmesser\nA1,12,11\n", "both give the diameter"),
        ("name,shape,ligament\nA1,notched round,3\n", "a notched-round has no ligament"),
        ("name,specimen,shape\nA1,s,smooth\nA2,s,holed-plate\n", "line 3: the specimen 's' is a"),
        ("name,diameter\nZ,12\n", "Add the coupons' files first"),
    ],
)
def test_a_doubtful_sheet_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        applied(tmp_path, text)


def test_no_test_is_taken_for_a_sheet(shared, tmp_path):
    folders = ("machine_exports", "ordinary_files", "tensile_42crmos4")
    files = [p for f in folders for p in (shared / "data" / f).iterdir() if p.suffix != ".toml"]
    readings = "".join(f"{i / 50},{i * 100}\n" for i in range(40))
    files.append(tmp_path / "a.csv")
    files[-1].write_text(f"Specimen,Diameter\nA1,10\n\nExtension [mm],Load [N]\n{readings}")
    assert [path.name for path in files if calibrate.Inspection.is_sheet(path)] == []


def test_measured_bars_are_grouped_by_their_curves_alone(shared):
    names = ("cyclic_R1", "mono_R3", "mono_R10", "mono_R1", "cyclic_R3_opening")
    paths = (shared / "data" / "sm490a" / f"{name}.csv" for name in names)
    curves = {f"t{i}": calibrate.inspect(path).to_frame() for i, path in enumerate(paths)}
    assert list(calibrate.guess_groups(curves).values()) == [["t0", "t3"], ["t1", "t4"], ["t2"]]


def test_the_demos_specimens_are_told_apart():
    paths = sorted(calibrate.demo_campaign().parent.glob("*_1.csv"))
    groups = calibrate.guess_groups({p.stem: calibrate.inspect(p).to_frame() for p in paths})
    assert {label: len(names) for label, names in groups.items()} == {
        "bar R2": 3,
        "bar R6": 3,
        "gas cut": 2,
        "groove_pull_1": 1,
        "plate_pull_1": 1,
    }


def test_names_part_what_the_curves_barely_do():
    x = np.linspace(0, 1, 50)

    def groups(**factors):
        curve = pd.DataFrame({"displacement": x, "force": np.tanh(20 * x), "excursion": 1})
        curves = {name: curve.assign(force=k * curve["force"]) for name, k in factors.items()}
        return list(calibrate.guess_groups(curves).values())

    assert groups(R3_1=1, R3_2=1.01, R4_1=1.01, R4_2=1) == [["R3_1", "R3_2"], ["R4_1", "R4_2"]]
    assert groups(A1=1, A2=1.003, B1=1.03, B2=1.034) == [["A1", "A2"], ["B1", "B2"]]
    assert groups(mon_1=1, mon_2=1.02, tue_1=1.01, tue_2=0.99) == [
        ["mon_1", "mon_2", "tue_1", "tue_2"]
    ]


def test_init_takes_a_sheet_in_its_folder_or_named(cli, tmp_path):
    lab = tmp_path / "lab"
    lab.mkdir()
    for name in ("bar_R2_pull_1", "bar_R6_pull_1"):
        shutil.copy(calibrate.demo_campaign().with_name(f"{name}.csv"), lab)
    (lab / "sizes.csv").write_text(
        "file;specimen;diameter;notch diameter;notch radius;gauge length;crack [mm]\n"
        "bar_R2_pull_1.csv;R 2;12;6;2;25;1,387\nbar_R6_pull_1.csv;R6;12;6;6;25;2,183\n"
    )
    found = calibrate.load(calibrate.init(lab)).to_dict()
    assert found["specimens"] == {"R 2": bar(2), "R6": bar(6)}
    assert [c["crack"]["displacement"] for c in found["coupons"]] == [1.387, 2.183]
    (lab / "campaign.toml").unlink()
    cli("init", lab, "--sheet", shutil.move(lab / "sizes.csv", tmp_path))
    assert calibrate.load(lab / "campaign.toml").to_dict() == found


def protocol(text):
    coupon = {"name": "a", "specimen": "s", "protocol": text, "crack": False}
    campaign = calibrate.load({"specimens": {"s": bar()}, "coupons": [coupon]})
    return campaign.coupons["a"].to_frame()["displacement"].tolist()


def test_a_protocol_takes_repeats():
    assert protocol("0.2x2, 1%x1,(0.77, 0)x2 2") == [0.2, -0.2, 0.2, -0.2, 0.25, -0.25, 0.77, 0, 0.77, 0, 2]  # fmt: skip
    assert protocol("-0.5×2") == [-0.5, 0.5, -0.5, 0.5]
    for text, message in (("0,5x3", "decimal mark"), ("0.5x", "no step"), ("1x501", "over 1,000")):
        with pytest.raises(InputError, match=message):
            protocol(text)


def test_a_crack_given_long_before_the_cycles_end_is_disputed(campaign):
    def warnings(excursion):
        crack = {"excursion": excursion, "displacement": 0.85}
        coupon = {"file": "cyclic.csv", "specimen": "s", "crack": crack}
        plan = {"specimens": {"s": bar()}, "coupons": [coupon]}
        return " ".join(calibrate.load(plan, within=campaign.parent).warnings)

    assert "a cycle has two" in warnings(1) and "a cycle has two" not in warnings(11)
