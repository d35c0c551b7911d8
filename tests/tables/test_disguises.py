"""A known curve, disguised as labs save it, gives its own properties or a refusal with the cause."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from pulls import Pull, save_rows
from scipy.io import savemat

import calibrate
from calibrate import InputError

ROLES = ("time", "force", "extensometer", "crosshead", "stress", "strain", "across", "diameter")
LANGUAGES = {
    "cp1252": "Time|Load|Extensometer|Crosshead|Stress|Axial strain|Transverse strain|Diameter|Gauge length|Total",
    "latin-1": "Tempo|Força|Extensômetro|Posição|Tensão|Deformação|Deformação transversal|Diâmetro|Comprimento|Soma",
    "cp1251": "Время|Нагрузка|Экстензометр|Ход траверсы|Напряжение|Деформация|Поперечная деформация|Диаметр|Длина|Итого",
    "cp1254": "Zaman|Yük|Ekstansometre|Çene konumu|Gerilme|Şekil değiştirme|Enine gerinim|Çap|Ölçü boyu|Toplam",
    "cp949": "시간|하중|신율계|스트로크|응력|변형률|횡 변형률|직경|표점거리|합계",
    "cp932": "時間|荷重|伸び計|ストローク|応力|縦ひずみ|横ひずみ|直径|標点距離|合計",
}
UNITS = {
    "time": [("s", 1)],
    "force": [("N", 1), ("kN", 1e3), ("kgf", 9.80665), ("lbf", 4.4482216)],
    "extensometer": [("mm", 1), ("in", 25.4)],
    "crosshead": [("mm", 1)],
    "stress": [("MPa", 1), ("ksi", 6.894757), ("N/mm2", 1)],
    "strain": [("%", 1e-2), ("mm/mm", 1), ("μ", 1e-6), ("x10^-6", 1e-6)],
    "across": [("%", 1e-2)],
}
TOLERANCES = {"E": 0.02, "uniform_elongation": 0.03, "elongation": 0.01}  # stresses: 0.005

pulls = st.builds(
    lambda fy, ratio, uniform, **others: Pull(
        fy=fy, Rm=fy * ratio, Ag=uniform, A=uniform + 0.08, **others
    ),
    E=st.integers(190_000, 215_000),
    fy=st.integers(230, 900),
    ratio=st.sampled_from([1.15, 1.45, 2.2]),
    uniform=st.sampled_from([0.08, 0.16, 0.3]),
    diameter=st.sampled_from([6.0, 10.0, 12.5]),
    machine=st.sampled_from([40_000, 150_000]),
)


def spoil(pull, faults, loss, elastic_rows):
    """The table as the machine logs it, and the properties that it can no longer show."""
    table, lost = pull.table(elastic_rows), {"E"} if elastic_rows < 10 else set()
    gauges, last = ["extensometer", "strain"], table.iloc[-1]
    table["across"] = -0.4 * table["strain"]
    if loss:
        late = table["plastic"] > 0.035
        after = {
            "blank": np.nan,
            "frozen": table.loc[~late, gauges].iloc[-1].to_numpy(),
            "zero": 0.0,
        }
        table.loc[late, gauges] = after.get(loss, [1.5 * pull.gauge, 1.5])
    elif "recoil" in faults:
        fall = pd.DataFrame([last] * 4).assign(across=np.nan)
        fall[["force", "stress"]] *= np.array([0.9, 0.6, 0.3, 0.01])[:, None]
        fall[gauges] *= np.array([0.9998, 0.9996, 0.9997, 1.001])[:, None]
        table = pd.concat([table, fall])
    if "drift" in faults:
        drift = table.iloc[[0] * 6].copy()
        drift[gauges] = np.linspace(0.02, 0.001, 6)[:, None] * [pull.gauge, 1]
        table = pd.concat([drift, table])
    if "reversed" in faults:
        table[["force", "stress"]] *= -1
    return table.assign(time=0.5 * np.arange(len(table))).reset_index(drop=True), lost


def block(pull, table, words, roles, units, style, extras):
    """The lines above a test's numbers, its header, and its rows."""
    names = dict(zip((*ROLES, "gauge", "total"), words.split("|"), strict=True))
    columns = [(names[r], units[r][0], table[r] / units[r][1]) for r in roles]
    if "two units" in extras and "force" in roles:
        columns.append((names["force"], "kip", (table["force"] / 4448.2216).round(3)))
    if "dead" in extras:
        columns.insert(1, (names["extensometer"] + " 2", "mm", 0 * table["time"]))
    sizes = [[names["diameter"], pull.diameter, "mm"], [names["gauge"], pull.gauge, "mm"]]
    if "size columns" in extras:
        first = np.where(table.index == 0, 1, np.nan)
        columns, sizes = columns + [(name, unit, size * first) for name, size, unit in sizes], []
    head = [[c[0] for c in columns], [c[1] for c in columns]]
    head = head if style == "row" else [list(map(style.format, *head))]
    rows = np.column_stack([c[2] for c in columns]).tolist()
    if "totals" in extras:
        rows.append([names["total"], *np.nansum(rows, axis=0)[1:]])
    return sizes, head, rows


def write(path, blocks, arrangement, **saving):
    if arrangement == "sheets":
        book = openpyxl.Workbook()
        for sizes, head, rows in blocks:
            sheet = book.create_sheet()
            for row in sizes + head + rows:
                sheet.append([None if cell != cell else cell for cell in row])
        book.save(path.with_suffix(".xlsx"))
        return path.with_suffix(".xlsx")
    lines = [sizes + head + rows for sizes, head, rows in blocks]
    if arrangement != "side by side":
        return save_rows(path, [line for each in lines for line in each], **saving)
    width, height = max(len(blocks[0][1][0]), 3) + 1, max(map(len, lines))
    padded = [
        [row + [""] * (width - len(row)) for row in each + [[]] * (height - len(each))]
        for each in lines
    ]
    return save_rows(path, [a + b for a, b in zip(*padded, strict=True)], **saving)


@settings(max_examples=300)
@given(
    pull=pulls,
    elastic_rows=st.sampled_from([1, 2, 4, 25]),
    loss=st.sampled_from([None, None, "blank", "frozen", "zero", "out of range"]),
    faults=st.sets(st.sampled_from(["drift", "recoil", "reversed"])),
    load=st.sampled_from([["force"], ["stress"], ["force", "stress"]]),
    deformation=st.sampled_from([["extensometer"], ["strain"], ["across", "strain"]]),
    crosshead=st.booleans(),
    units=st.fixed_dictionaries({role: st.sampled_from(each) for role, each in UNITS.items()}),
    style=st.sampled_from(["{} [{}]", "{} ({})", "{} <{}>", "{} {}", "row"]),
    extras=st.sets(st.sampled_from(["two units", "dead", "size columns", "totals"])),
    page=st.sampled_from(list(LANGUAGES)),
    encoding=st.sampled_from([None, "utf-8-sig", "utf-16"]),
    marks=st.sampled_from([",.", ";,", "\t,", "\t."]),
    arrangement=st.sampled_from([None, "stacked", "side by side", "sheets"]),
    second=st.booleans(),
)
def test_a_disguised_curve_gives_its_own_properties(
    tmp_path,
    pull,
    elastic_rows,
    loss,
    faults,
    load,
    deformation,
    crosshead,
    units,
    style,
    extras,
    page,
    encoding,
    marks,
    arrangement,
    second,
):
    roles = ["time", *["crosshead"] * crosshead, *load, *deformation]
    if units["strain"][0] == "μ" and not encoding and page != "cp932":
        units = units | {"strain": ("µ" if page != "cp949" else "μ", 1e-6)}
    other = Pull(fy=400, Rm=620, Ag=0.12, A=0.2, diameter=8)
    tests = ([other, pull] if second else [pull, other]) if arrangement else [pull]
    blocks = [
        block(
            each,
            spoil(each, faults, loss, elastic_rows)[0],
            LANGUAGES[page],
            roles,
            units,
            style,
            extras,
        )
        for each in tests
    ]
    saving = {"separator": marks[0], "decimal": marks[1], "encoding": encoding or page}
    path = write(tmp_path / "a.csv", blocks, arrangement, **saving)

    assert len(calibrate.Inspection.tests(path)) == len(tests)
    found = calibrate.inspect(path, test=tests.index(pull) + 1).to_dict()["properties"]
    lost = spoil(pull, faults, loss, elastic_rows)[1]
    if loss and not crosshead:
        lost |= {"uniform_elongation", "elongation"}
    assert pull.properties.keys() - lost <= found.keys() <= pull.properties.keys()
    for name, value in found.items():
        assert value == pytest.approx(pull.properties[name], rel=TOLERANCES.get(name, 0.005)), name


@settings(max_examples=40)
@given(pull=pulls, fault=st.sampled_from(["thousands", "blanks", "no unit", "volts", "tie", "cut"]))
def test_a_disguise_that_hides_the_curve_is_refused_with_its_cause(tmp_path, pull, fault):
    table = pull.table()
    x, y, u = table["extensometer"], table["force"], table["crosshead"]
    header = "Extensometer [mm],Force [N]"
    lines, cause = {
        "thousands": ([header, *map("{:.5f},{:,.1f}".format, x, y)], "commas inside its numbers"),
        "blanks": (
            ["Time[s] Extensometer[mm] Force[N]"]
            + [f"{i} {a if i < 70 else ''} {b}" for i, (a, b) in enumerate(zip(x, y, strict=True))],
            "line 72 lacks a number",
        ),
        "no unit": ([header[:-4], *map("{},{}".format, x, y)], "'Force' has no unit"),
        "volts": ([header.replace("[N]", "[V]"), *map("{},{}".format, x, y / 1e4)], "in volts"),
        "tie": (
            [f"{header},Load [N]", *map("{},{},{}".format, x, y, y + 900 * u)],
            "could each be",
        ),
        "cut": ([header, *map("{},{}".format, x, y)][:30] + ["0.1,2O100"] * 2, "line 31"),
    }[fault]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match=cause):
        calibrate.inspect(tmp_path / "a.csv")


def test_tdms_matlab_and_a_dataframe(tmp_path):
    tests = {"A": Pull(), "B": Pull(fy=420, Rm=600, diameter=8)}
    with TdmsWriter(str(tmp_path / "a.tdms")) as writer:
        for name, pull in tests.items():
            table, clock = pull.table(), {"wf_start_offset": 0.0, "wf_increment": 0.5}
            # The load cell is sampled twice as fast as the extensometer.
            load = np.interp(np.arange(2 * len(table) - 1) / 2, table.index, table["stress"])
            fast = clock | {"wf_increment": 0.25, "unit_string": "MPa"}
            strain = ChannelObject(
                name, "Strain", 100 * table["strain"].to_numpy(), clock | {"unit_string": "%"}
            )
            writer.write_segment([strain, ChannelObject(name, "Stress", load, fast)])
    tables = [pull.table()[["strain", "stress"]] for pull in tests.values()]
    structs = [
        {"strain": t["strain"].to_numpy(), "stress_MPa": t["stress"].to_numpy()} for t in tables
    ]
    savemat(tmp_path / "a.mat", dict(zip(tests, structs, strict=True)), do_compression=True)
    names = np.array(["Strain", "Stress [MPa]"], dtype=object)
    savemat(tmp_path / "b.mat", {"data": tables[1].to_numpy(), "colheaders": names})
    frame = tables[1].set_axis(
        pd.MultiIndex.from_tuples([("Strain", "-"), ("Stress", "MPa")]), axis=1
    )
    for source, options in [
        (tmp_path / "a.tdms", {"sheet": "B"}),
        (tmp_path / "a.tdms", {"test": 2}),
        (tmp_path / "a.mat", {"test": 2}),
        (tmp_path / "b.mat", {}),
        (frame, {}),
    ]:
        found = calibrate.inspect(source, **options).to_dict()["properties"]
        assert found == pytest.approx(tests["B"].properties, rel=2e-3)
    for name in ("a.tdms", "a.mat"):
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-500])
        with pytest.raises(InputError, match="cannot be read"):
            calibrate.inspect(tmp_path / name)
