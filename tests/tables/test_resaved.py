"""Each of the five readers gives one result for its table, however that is spelt and saved."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pulls import Pull, save_rows

import calibrate
from calibrate import InputError, member

PULL = Pull().table(10, 30)
AMPLITUDE = np.array([0.02, 0.012, 0.008, 0.005, 0.003, 0.002])
LIFE = np.array([124, 281, 703, 2160, 4000, 5625.0])
ENDED = np.arange(6) == 5
DISTANCE = np.arange(0.1, 3, 0.2)
HARDNESS = np.round(170 + 266 / (1 + np.exp(6 * (DISTANCE - 1))))
PEEQ = np.linspace(0, 0.55, 12)
ROTATION = 0.03 * np.sin(np.linspace(0, 4 * np.pi, 101))
MOMENT = 120 * np.tanh(ROTATION / 0.01)


def words(cracked, ran_out):
    return np.where(ENDED, ran_out, cracked).tolist()


# For each reader, its numbers, and its table in several spellings with the code page of each.
READERS = {
    "coupon": (
        lambda path: list(calibrate.inspect(path).to_dict()["properties"].values()),
        [
            ("cp1252", {"Strain [-]": PULL["strain"], "Stress [MPa]": PULL["stress"]}),
            ("cp1252", {"Spannung <N/mm²>": PULL["stress"], "Dehnung <%>": 100 * PULL["strain"]}),
            ("cp1251", {"Деформация, %": 100 * PULL["strain"], "Напряжение, МПа": PULL["stress"]}),
            ("cp949", {"변형률 (με)": 1e6 * PULL["strain"], "응력 (MPa)": PULL["stress"]}),
        ],
    ),
    "traverse": (
        lambda path: [(found := calibrate.hardness(path)).depth, found.yield_stress],
        [
            ("cp1252", {"Distance [mm]": DISTANCE, "HV": HARDNESS}),
            ("cp1252", {"Dureza HV0.3": HARDNESS, "Distância (µm)": 1000 * DISTANCE}),
            ("cp1254", {"Uzaklık [mm]": DISTANCE, "Sertlik": HARDNESS}),
            ("cp932", {"距離 mm": DISTANCE, "対角線 μm": 1362 / HARDNESS**0.5, "硬さ": HARDNESS}),
        ],
    ),
    "lives": (
        lambda path: calibrate.fatigue(path).to_frame()["value"].tolist(),
        [
            (
                "cp1252",
                {"Strain amplitude": AMPLITUDE, "Cycles": LIFE, "Run-out": words("no", "yes")},
            ),
            (
                "cp1252",
                {
                    "Dehnungsschwingbreite [%]": 200 * AMPLITUDE,
                    "Lastspiele": LIFE,
                    "Bemerkung": words("Bruch", "Durchläufer"),
                },
            ),
            (
                "cp1251",
                {
                    "Амплитуда деформации, %": 100 * AMPLITUDE,
                    "Число полуциклов": 2 * LIFE,
                    "Результат": words("разрушен", "не разрушен"),
                },
            ),
            (
                "gbk",
                {
                    "Δε/2 (%)": 100 * AMPLITUDE,
                    "Nf (kilocycles)": LIFE / 1000,
                    "结果": words("断裂", "未断"),
                },
            ),
        ],
    ),
    "history": (
        lambda path: [calibrate.assess(path, "SN490B").damage],
        [
            ("cp1252", {"peeq": PEEQ, "triaxiality": 0.6 + PEEQ, "lode": 1 - PEEQ}),
            ("cp1252", {"Lode parameter": 1 - PEEQ, "PEEQ [%]": 100 * PEEQ, "TRIAX": 0.6 + PEEQ}),
            ("cp1251", {"Время, с": PEEQ, "EQPS": PEEQ, "eta": 0.6 + PEEQ, "xi": 1 - PEEQ}),
            (
                "cp932",
                {
                    "時間 <s>": PEEQ,
                    "Equivalent plastic strain": PEEQ,
                    "Stress triaxiality": 0.6 + PEEQ,
                    "Lode": 1 - PEEQ,
                },
            ),
        ],
    ),
    "member": (
        lambda path: (
            member.cycles(path, strength=1e8, yield_deformation=0.01)
            .to_frame()
            .select_dtypes("number")
            .sum()
            .tolist()
        ),
        [
            ("cp1252", {"Rotation [rad]": ROTATION, "Moment [kN m]": MOMENT}),
            ("cp1252", {"Momento (kN·m)": MOMENT, "Rotação (°)": np.degrees(ROTATION)}),
            ("cp1251", {"Угол поворота, рад": ROTATION, "Момент, кН·м": MOMENT}),
            ("cp932", {"部材角 [%]": 100 * ROTATION, "曲げモーメント [kN・m]": MOMENT}),
        ],
    ),
}


@pytest.mark.parametrize("reader", READERS)
def test_saved_again(tmp_path, reader):
    read, spellings = READERS[reader]
    expected = read(pd.DataFrame(spellings[0][1]))
    ways = product(spellings, [None, "utf-8", "utf-8-sig", "utf-16"], [",.", ";,", "\t.", "\t,"])
    for number, ((page, table), encoding, marks) in enumerate(ways):
        rows = [list(table), *zip(*table.values(), strict=True)]
        newline = ["\n", "\r\n", "\r"][number % 3]
        path = save_rows(tmp_path / "a.csv", rows, *marks, encoding or page, newline)
        assert read(path) == pytest.approx(expected, rel=1e-5), (list(table), encoding, marks)
    for _, table in spellings:
        pd.DataFrame(table).to_excel(tmp_path / "a.xlsx", index=False)
        assert read(tmp_path / "a.xlsx") == pytest.approx(expected, rel=1e-5), list(table)


@pytest.mark.parametrize(
    "table",
    [
        {"Half strain range": AMPLITUDE},
        {"Strain range/2 [%]": 100 * AMPLITUDE},
        {"Strain range over 2": AMPLITUDE},
        {"Strain range at half life": 2 * AMPLITUDE},
        {"Strain range 2εa (%)": 200 * AMPLITUDE},
        {"Peak-to-peak strain amplitude": 2 * AMPLITUDE},
        {"ひずみ振幅 ε": AMPLITUDE},
        {"Cycles, Nf/1000": LIFE / 1000},
        {"Cycles, 2*Nf": 2 * LIFE},
        {"Remarks": words("", "R.O.")},
        {"Failure location": words("gauge", "none")},
        {"Δε [‰]": 2000 * AMPLITUDE},
        {"Stress amplitude [MPa]": 4e4 * AMPLITUDE, "Strain amplitude": AMPLITUDE},
        {"Plastic strain amplitude": AMPLITUDE - 0.0015, "Total strain range": 2 * AMPLITUDE},
        {"Kilocycles": LIFE / 1000},
        {"Cycles [×10³]": LIFE / 1000},
        {"Cycles to half load": LIFE},
        {"Half cycles": 2 * LIFE},
        {"Reversals to failure (2Nf)": 2 * LIFE},
        {"Cycles to failure": LIFE, "Cycles at half life": LIFE / 2},
        {"Failed": 1 - ENDED},
        {"Fracture": words("x", "")},
        {"Remark": words("", "no failure")},
        {"Specimen": words("A", "B (run-out)")},
        {"Cycles": [*LIFE[:5], ">5625"], "Run-out": ""},
    ],
    ids=lambda table: ", ".join(table),
)
def test_the_qualifiers_of_a_table_of_lives(table):
    plain = {"Strain amplitude": AMPLITUDE, "Cycles": LIFE, "Run-out": ENDED}
    name = " ".join(table).lower()
    replaced = (
        "Strain amplitude"
        if "strain" in name or "ε" in name
        else "Cycles"
        if "cycles" in name or "2nf" in name
        else "Run-out"
    )
    found = calibrate.fatigue(
        pd.DataFrame({k: v for k, v in plain.items() if k != replaced} | table)
    )
    expected = calibrate.fatigue(pd.DataFrame(plain))
    assert found.to_frame()["value"].tolist() == pytest.approx(
        expected.to_frame()["value"].tolist()
    )
    assert "1 run-outs" in str(found)


def test_a_stress_amplitude_is_no_strain():
    with pytest.raises(InputError, match="'Stress amplitude' is of the load"):
        calibrate.fatigue(pd.DataFrame({"Stress amplitude": AMPLITUDE, "Cycles": LIFE}))


def test_a_mark_that_is_not_understood_is_a_warning():
    table = {"Strain amplitude": AMPLITUDE, "Cycles": LIFE, "Remark": words("", "*")}
    assert "line 7 was not understood" in calibrate.fatigue(pd.DataFrame(table)).warnings[0]
    beams = pd.DataFrame(table).rename(columns={"Strain amplitude": "Amplitude"})
    assert "line 7 was not understood" in member.fit_beam(beams).warnings[0]
