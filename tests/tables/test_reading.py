import json
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import calibrate
from calibrate import InputError
from calibrate.coupons.record import read_record
from calibrate.tables import text
from calibrate.tables.source import Source

DISPLACEMENT = np.round(np.linspace(0, 2.5, 41) ** 2 / 2.5, 4)
FORCE = np.round(21000 * np.tanh(DISPLACEMENT / 0.05) - 12.5, 1)
ROWS = [f"{u},{f}" for u, f in zip(DISPLACEMENT, FORCE, strict=True)]


def read(tmp_path, *lines, **options):
    path = tmp_path / "test.csv"
    path.write_text("\n".join(lines), "utf-8")
    return calibrate.inspect(path, **options).to_dict()


@pytest.mark.parametrize(
    ("name", "channel", "largest", "deformation"),
    [
        ("zwick_fr.TRA", "force", 2443.02, "Course standard"),
        ("zwick_en_invar.TRA", "force", 7407.26, "Standard travel"),
        ("instron8852_datalogger_de_42CrMoS4.csv", "force", 23371.8, "Clip-Gauge"),
        ("mts793_en_stainless.dat", "force", 2459.67, "LVDT"),
        ("bluehill_en_steel_St1594.csv", "force", 16863.83, "Extension"),
        ("iwm_42CrMoS4_keyvalue.csv", "force", 23565.3, "Displacement"),
        ("stainless_instron_wavematrix_10cycles.csv", "stress", 631.11, "Position"),
        ("S355_HEM320_flange_LP8_walterbai.csv", "stress", 588.43, "Déform1"),
        ("S355_HEB500_web_C9_LP1_from_xlsx.csv", "stress", 536.89, "Déplacement"),
    ],
)
def test_machine_exports(shared, name, channel, largest, deformation):
    found = calibrate.inspect(shared / "data" / "machine_exports" / name).to_dict()
    assert found["channels"][channel]["max"] == pytest.approx(largest, abs=0.006)
    assert deformation in found["channels"]["displacement"]["column"]
    assert found["rows"] == 3407 or "mts793" not in name


def test_tensile_properties_match_the_lab(shared, cli):
    found = json.loads(
        cli("inspect", shared / "data/machine_exports/iwm_42CrMoS4_keyvalue.csv", "--json").stdout
    )
    properties = found["properties"]
    assert properties["proof_stress"] == pytest.approx(1132.3, rel=0.005)
    assert properties["tensile_strength"] == pytest.approx(1198.7, rel=0.005)
    assert properties["E"] == pytest.approx(201876, rel=0.03)
    assert properties["elongation"] == pytest.approx(0.1460, rel=0.01)
    assert found["dimensions"] == {"diameter": 5.003, "gauge_length": 25, "parallel_length": 30}


# Force, extensometer, crosshead, a preamble's diameter, and the code page that labs save them in.
LANGUAGES = [
    ("Load", "Extensometer", "Crosshead", "Diameter", "cp1252"),
    ("Standardkraft", "Längenänderung", "Traversenweg", "Probendurchmesser", "cp1252"),
    ("Charge", "Allongement", "Déplacement traverse", "Diamètre", "cp1252"),
    ("Fuerza", "Extensómetro", "Posición", "Diámetro", "cp1252"),
    ("Carico", "Estensimetro", "Corsa traversa", "Diametro", "cp1252"),
    ("Siła", "Wydłużenie", "Położenie", "Średnica", "cp1250"),
    ("試験力", "伸び計", "ストローク", "直径", "cp932"),
    ("载荷", "引伸计", "横梁位移", "直径", "gbk"),
]


@settings(max_examples=250)
@given(
    language=st.sampled_from(LANGUAGES),
    encoding=st.sampled_from([None, "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
    separator=st.sampled_from([",", ";", "\t", "|"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    style=st.sampled_from(["{} [{}]", "{} ({})", "{} / {}", "{}_{}", "row"]),
    force_unit=st.sampled_from(
        [("N", 1), ("kN", 1e3), ("lbf", 4.4482216), ("kip", 4448.2216), ("kgf", 9.80665)]
    ),
    length_unit=st.sampled_from([("mm", 1), ("in", 25.4), ("um", 1e-3)]),
    order=st.permutations(range(4)),
    quirks=st.sets(
        st.sampled_from(["comma", "quotes", "preamble", "repeat", "trailing", "gaps", "footer"])
    ),
)
def test_any_ordinary_way_of_saving(
    tmp_path, language, encoding, separator, newline, style, force_unit, length_unit, order, quirks
):
    names, units = [*language[:3], "CH 4"], [force_unit[0], length_unit[0], "mm", "mm"]
    columns = [
        FORCE / force_unit[1],
        DISPLACEMENT / length_unit[1],
        3 * DISPLACEMENT + 100,
        0 * FORCE,
    ]

    def line(cells):
        cells = [
            f"{c:.9g}".replace(".", ",."["comma" not in quirks]) if isinstance(c, float) else c
            for c in cells
        ]
        cells = [f'"{c}"' if "quotes" in quirks or separator in c else c for c in cells]
        return separator.join(cells) + separator * ("trailing" in quirks)

    heads = [names, units] if style == "row" else [list(map(style.format, names, units))]
    header = [line([row[i] for i in order]) for row in heads]
    body = [line([row[i] for i in order]) for row in np.transpose(columns).tolist()]
    if "repeat" in quirks:
        body[20:20] = ["", *header]
    if "gaps" in quirks:
        body[9:9] = [line(["nan", "", "NaN", ""]), ""]
    preamble = ["Test 12 of 2024", line([language[3], 6.02, "mm"]), ""] * ("preamble" in quirks)
    lines = preamble + header + body + ["End of test"] * ("footer" in quirks)
    (tmp_path / "test.txt").write_bytes(newline.join(lines).encode(encoding or language[4]))

    record = read_record(Source(tmp_path / "test.txt"))
    assert record.channels["force"].values == pytest.approx(FORCE, rel=1e-6)
    assert record.channels["displacement"].values == pytest.approx(DISPLACEMENT, rel=1e-6)
    assert record.channels["force"].column.startswith(language[0])
    assert record.dimensions == ({"diameter": 6.02} if preamble else {})


@pytest.mark.parametrize(
    "lines",
    [
        ["Displacement [mm]  Force [N]", *(row.replace(",", "   ") for row in ROWS)],
        [
            "# Displacement [mm] Force [N]",
            *(row.replace(",", " ").replace(".", ",") for row in ROWS),
        ],
        ['"Displacement', '[mm]","Force', '[N]"', *ROWS],
        [
            "Displacement [mm],Force [N]",
            *(f'{u},"{f:,.1f}"' for u, f in zip(DISPLACEMENT, FORCE, strict=True)),
        ],
        [
            "Date,Displacement [mm],Force [N],Remark",
            *(f'2024-03-01 10:00:00,{row},5" grip' for row in ROWS),
        ],
        [
            "No.,Rm [MPa],A [%]",
            "1,520,31",
            "",
            "Displacement [mm],Force [N]",
            *ROWS,
            "Largest,99999",
        ],
    ],
)
def test_other_layouts(tmp_path, lines):
    found = read(tmp_path, *lines)
    assert (found["rows"], found["channels"]["force"]["max"]) == (41, FORCE.max())
    assert found["channels"]["displacement"]["max"] == 2.5


@pytest.mark.parametrize(
    ("header", "strain", "stress"),
    [
        ("Strain [%],Stress [ksi]", 0.01, 6.894757),
        ("Strain (µε),Stress (Pa)", 1e-6, 1e-6),
        ("ε [mm/m],σ [N/mm²]", 1e-3, 1),
    ],
)
def test_units_of_stress_and_strain(tmp_path, header, strain, stress):
    channels = read(tmp_path, header, *ROWS)["channels"]
    assert channels["strain"]["max"] == pytest.approx(2.5 * strain)
    assert channels["stress"]["max"] == pytest.approx(FORCE.max() * stress)


def test_workbooks(tmp_path):
    table = [
        ["Tensile test"],
        ["Weg [mm]", "Kraft [N]"],
        *np.transpose([DISPLACEMENT, FORCE]).tolist(),
    ]
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.active.append(["Operator", "none"])
    sheets = new.create_sheet("Values"), old.add_sheet("Values")
    for i, row in enumerate(table):
        sheets[0].append(row)
        for k, cell in enumerate(row):
            sheets[1].write(i, k, cell)
    for book, name in ((new, "a.xlsx"), (old, "a.xls")):
        book.save(str(tmp_path / name))
        assert (
            read_record(Source(tmp_path / name)).channels["force"].values.tolist() == FORCE.tolist()
        )
    new.copy_worksheet(sheets[0])
    new.save(tmp_path / "a.xlsx")
    assert calibrate.Inspection.tests(tmp_path / "a.xlsx") == ["Values", "Values Copy"]
    assert calibrate.inspect(tmp_path / "a.xlsx", sheet="Values Copy").to_dict()["rows"] == 41


def test_an_ambiguity_names_the_setting_that_settles_it(tmp_path):
    lines = [
        "Displacement [mm],Load A [N],Load B [N]",
        *(f"{row},{i}" for i, row in enumerate(ROWS)),
    ]
    with pytest.raises(InputError, match=r'Load B.*columns=\{"force": "Load A \[N\]"\}'):
        read(tmp_path, *lines)
    for choice in ("Load A [N]", "load a", 2):
        assert (
            read(tmp_path, *lines, columns={"force": choice})["channels"]["force"]["max"]
            == FORCE.max()
        )


def test_the_crosshead_alone_is_a_warning(tmp_path):
    assert "machine's travel" in read(tmp_path, "Stroke [mm],Force [N]", *ROWS)["warnings"][0]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Displacement [mm],Force", *ROWS], "'Force' has no unit"),
        (["Displacement [mm],Force [furlong]", *ROWS], "'furlong', which is not a unit of force"),
        (["Displacement [mm],Force [mm]", *ROWS], "not a unit of force"),
        (ROWS, "no column holds the force"),
        (
            ["Displacement [mm],Force [N]", *ROWS[:9], "0.2,2O100", *ROWS[9:]],
            "line 11, column 'Force",
        ),
        (
            ["Displacement [mm],Force [N]", *ROWS[:9], "Displacement [mm],Force [kN]", *ROWS[9:]],
            "line 11.*changes",
        ),
        (
            ["Displacement [mm],Force [N]", *(row.replace(".", ",") for row in ROWS)],
            "more numbers than the header",
        ),
        (
            ["Weg [mm]\tKraft [N]", *(f"{i + 1},250\t{i + 5},500" for i in range(20))],
            "decimal comma or a thousands",
        ),
        (["Displacement [mm],Force [N]", *ROWS[:9], "(0.2),(1500)", *ROWS[9:]], "line 11"),
        (["Displacement [mm],Force [N]", *ROWS, "2.6,(1500)", "2.7,(1600)"], "line 43"),
        ([""], "empty"),
    ],
)
def test_what_cannot_be_read_surely_is_refused(tmp_path, lines, message):
    with pytest.raises(InputError, match=f"test.csv: .*{message}"):
        read(tmp_path, *lines)


def test_binary_and_oversized_files_are_refused(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_bytes(np.random.default_rng(0).bytes(5000))
    with pytest.raises(InputError, match="binary"):
        calibrate.inspect(path)
    monkeypatch.setattr(text, "MAX_BYTES", 2_000_000)
    path.write_bytes(b"1,2\n" * 800_000)
    with pytest.raises(InputError, match="limit is 2 MB"):
        calibrate.inspect(path)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 3_000_000)
    with pytest.raises(InputError, match="unpacks to 3 MB"):
        calibrate.inspect(tmp_path / "a.xlsx")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        calibrate.inspect(tmp_path / "a.xlsx")


@settings(max_examples=200)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 700), st.sampled_from([*'",;\t\n-eE. [', "", "nan", "1e400", "é"])
        ),
        max_size=8,
    )
)
def test_damage_to_a_file_is_never_a_crash(tmp_path, edits):
    content = "\n".join(["Displacement [mm],Force [N]", *ROWS])
    for place, piece in edits:
        content = content[:place] + piece + content[place + 1 :]
    try:
        found = read(tmp_path, content)
    except InputError as error:
        assert "test.csv" in str(error)
    else:
        assert "NaN" not in json.dumps(found)
