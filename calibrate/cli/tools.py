"""The commands that work on one file."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import calibrate
from calibrate.cli.fitting import Constants
from calibrate.cli.reading import COUPON, TABLE, Reading, reads
from calibrate.runtime.files import write_atomically

AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
PlotFile = Annotated[Path | None, Option(help="Also draw it into this .png, .svg or .pdf.")]


def show(found: Any, as_json: bool, plot: Path | None) -> None:
    if plot:
        if plot.suffix.lower() not in (".png", ".svg", ".pdf"):
            raise calibrate.InputError(f"{plot}: a plot's name must end in .png, .svg or .pdf.")
        found.plot().save(plot)
    print(json.dumps(found.to_dict(), indent=2, allow_nan=False) if as_json else found)


@reads(COUPON)
def inspect(
    file: Annotated[Path, Argument(help="A testing machine's export.")],
    as_json: AsJson = False,
    plot: PlotFile = None,
    *,
    reading: Reading,
) -> None:
    """Show what is understood of a test file, and its tensile or cyclic measures."""
    show(calibrate.inspect(file, **reading), as_json, plot)


def init(
    folder: Annotated[Path, Argument(help="A folder of exports.")],
    sheet: Annotated[
        Path | None,
        Option(help="A table of names, specimens, sizes and cracks. One in the folder is found."),
    ] = None,
) -> None:
    """Write a commented campaign file for a folder of exports."""
    path = calibrate.init(folder, sheet=sheet)
    text = path.read_text("utf-8")
    for mark, advice in (("# TODO", "Fill in"), ("# CHECK", "Read"), ("# SKIPPED", "Read")):
        if mark in text:
            print(f"{advice} the lines marked {mark[2:]}.")
    print(f"Wrote {path}. Next: calibrate run {path} --out results")


def shapes() -> None:
    """List the shapes that a specimen can have, and their dimensions."""
    print(calibrate.shapes())


def export(
    parameters: Annotated[
        str, Argument(help="A parameters.json, or a published set such as SN490B.")
    ],
    format: Annotated[
        str,
        Option(
            help="abaqus, opensees, opensees-tcl, ansys, lsdyna, code-aster, calculix, "
            "abaqus-table, opensees-table, ansys-table, lsdyna-table, code-aster-table, flow-curve, "
            "abaqus-damage, abaqus-damage-standard, johnson-cook, gissmo, opensees-fracture, "
            "abaqus-subroutine, abaqus-check, calculix-check, check-curve, csv, xlsx, markdown, "
            "latex or json."
        ),
    ] = "abaqus",
    units: Annotated[str, Option(help="mm-N-MPa, m-N-Pa or in-kip-ksi.")] = "mm-N-MPa",
    out: Annotated[Path | None, Option(help="The file to write. By default, it prints.")] = None,
    model: Annotated[
        str | None, Option(help="Convert the damage constants to swdm or swdfm.")
    ] = None,
    into: Annotated[Path | None, Option(help="Give this Abaqus deck with the card put in.")] = None,
    material: Annotated[str | None, Option(help="With --into: the material to replace.")] = None,
    gas_cut: Annotated[
        bool, Option("--gas-cut", help="With --into: put in the layer's law.")
    ] = False,
) -> None:
    """Write constants as a solver's material card or as a table."""
    constants = calibrate.load_parameters(parameters)
    constants = constants.with_model(model) if model else constants
    if (into and format not in ("abaqus", "abaqus-table")) or (not into and (material or gas_cut)):
        raise calibrate.InputError(
            "--material and --gas-cut go with --into, and --into with the format abaqus or abaqus-table."
        )
    if into:
        content = constants.into_deck(
            into, out, material=material, units=units, gas_cut=gas_cut, table=format != "abaqus"
        )
        for text in constants.warnings:
            print(f"Warning: {text}", file=sys.stderr)
    else:
        content = constants.export(format, out, units=units).encode()
    if out is None:
        sys.stdout.buffer.write(content)


@reads(TABLE)
def assess(
    history: Annotated[
        Path,
        Argument(help="A table or Abaqus report, or a .frd, .dat, d3plot, .pvd, .vtu or .xdmf."),
    ],
    parameters: Constants,
    as_json: AsJson = False,
    plot: PlotFile = None,
    out: Annotated[
        Path | None, Option(help="A folder for the tables, the picture and the field for ParaView.")
    ] = None,
    gas_cut: Annotated[
        bool, Option("--gas-cut", help="Every point is in the gas-cut layer.")
    ] = False,
    gas_cut_set: Annotated[
        list[str] | None,
        Option(help="The layer's set, material or part, or a file of its elements. Repeat it."),
    ] = None,
    only: Annotated[
        list[str] | None, Option(help="Assess this set, material or part alone. Repeat it.")
    ] = None,
    local: Annotated[
        bool, Option("--local", help="Without the characteristic length and Ge's average.")
    ] = False,
    length_unit: Annotated[str | None, Option(help="Of the coordinates: mm, m or in.")] = None,
    stress_order: Annotated[
        str | None, Option(help="Of a VTU or XDMF tensor, such as xx,yy,zz,xy,yz,xz.")
    ] = None,
    *,
    reading: Reading,
) -> None:
    """Turn the results of your own FE run into damage and crack probability."""
    found = calibrate.assess(
        history,
        parameters,
        gas_cut=gas_cut,
        gas_cut_set=gas_cut_set,
        only=only,
        local=local,
        length_unit=length_unit,
        stress_order=stress_order,
        **reading,
    )
    if out:
        found.save(out)
    show(found, as_json, plot)


def odb_script(
    out: Annotated[Path, Option(help="The file to write.")] = Path("odb_to_csv.py"),
) -> None:
    """Write the script with which Abaqus turns an ODB into a table for 'assess'."""
    script = calibrate.odb_script().encode()
    if out.exists() and out.read_bytes() != script:
        raise calibrate.InputError(f"{out}: this file exists. Remove it, or give another --out.")
    write_atomically(out, script)
    print(f"Wrote {out}. Next: abaqus python {out} JOB.odb")


@reads(TABLE)
def hardness(
    file: Annotated[Path, Argument(help="A traverse: distance and HV.")],
    correlation: Annotated[
        Path | None, Option(help="Your own pairs of HV and yield stress.")
    ] = None,
    depth: Annotated[
        float | None, Option(help="The layer's depth in mm. By default, found.")
    ] = None,
    as_json: AsJson = False,
    plot: PlotFile = None,
    *,
    reading: Reading,
) -> None:
    """Find the hardened depth of a cut edge, and estimate its yield stress."""
    show(calibrate.hardness(file, correlation=correlation, depth=depth, **reading), as_json, plot)


@reads(TABLE)
def fatigue(
    file: Annotated[Path, Argument(help="A table of strain amplitude, cycles and run-out.")],
    as_json: AsJson = False,
    plot: PlotFile = None,
    *,
    reading: Reading,
) -> None:
    """Fit a Coffin-Manson curve, with run-outs."""
    show(calibrate.fatigue(file, **reading), as_json, plot)


def serve(
    port: Annotated[int, Option(min=1, max=65535)] = 8080,
    folder: Annotated[Path, Option(help="Where the work is saved.")] = Path("calibrate-workspace"),
    host: Annotated[
        str, Option(help="Any other than loopback needs the printed token.")
    ] = "127.0.0.1",
    allow_host: Annotated[list[str] | None, Option(help="Another name of this computer.")] = None,
) -> None:
    """Open the page, to work in a browser."""
    try:
        from calibrate.app.server import serve as start
    except ModuleNotFoundError as error:
        raise calibrate.InputError(
            f"the page needs {error.name}, from the extra 'app': pip install \".[app]\"."
        ) from None
    start(folder, host, port, allow_host or [])
