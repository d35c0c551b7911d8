"""The command line. It uses the public Python interface alone."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

import calibrate
from calibrate.cli import fitting, member, tools
from calibrate.runtime.advice import FLAGS, speaking

_INTERRUPTED = 130  # typer's status after Ctrl-C

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for command in (
    fitting.demo,
    tools.inspect,
    tools.init,
    tools.shapes,
    fitting.run,
    fitting.estimate,
    fitting.simulate,
    fitting.validate,
    fitting.compare,
    fitting.batch,
    tools.export,
    tools.assess,
    tools.odb_script,
    tools.hardness,
    tools.fatigue,
    tools.serve,
):
    app.command()(command)
app.add_typer(member.app, name="member")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(calibrate.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Hardening and ductile-fracture constants of steel, from coupon tests."""


def main() -> None:
    gc.set_threshold(
        100_000
    )  # the default spends a tenth of a short run on freshly imported modules
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page cannot show every coupon's name.
            stream.reconfigure(errors="backslashreplace")
    try:
        with speaking(FLAGS):
            app(prog_name="calibrate")
    except calibrate.CalibrateError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:  # such as a name that is too long, which any use of a path can meet
        place = f"{str(error.filename)[:200]}: " if error.filename else ""
        print(
            f"Error: {place}{error.strerror or error}. Check the name and the disk.",
            file=sys.stderr,
        )
        sys.exit(2)
    except SystemExit as ending:
        if ending.code == _INTERRUPTED:
            # Python would wait for a thread that is compiling. Results survive a sudden end.
            print("Stopped. Run it again to carry on.", file=sys.stderr, flush=True)
            os._exit(_INTERRUPTED)
        raise
    finally:
        gc.freeze()  # spares the same search at exit
