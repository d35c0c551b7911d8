"""Which reader a file needs, from its name and its first bytes."""

import re
from collections.abc import Callable
from pathlib import Path

from calibrate.assessment.output import Output, Reading
from calibrate.assessment.readers.abaqus_reports import read_field_report, read_xy_report
from calibrate.assessment.readers.calculix_dat import read_dat
from calibrate.assessment.readers.calculix_frd import read_frd
from calibrate.assessment.readers.d3plot import read_d3plot
from calibrate.assessment.readers.series import read_vtu, read_xdmf
from calibrate.assessment.readers.table import MAX_BYTES, read_table
from calibrate.errors import InputError
from calibrate.tables.text import read_bytes

Reader = Callable[[Reading, Path], Output]

_BY_NAME: dict[str, Reader] = {
    r".*\.frd": read_frd,
    r"(.*\.)?d3(plot|part)\d*|.*\.ptf\d*": read_d3plot,
    r".*\.(vtu|pvd|vtu\.series)": read_vtu,
    r".*\.(xdmf|xmf)": read_xdmf,
}
_BY_CONTENT: dict[bytes, Reader] = {
    rb"for set \S+ and time": read_dat,
    rb"Field Output Report, written": read_field_report,
    rb"(?m)^ {2,}X {2,}(?![Yy]\b)\S": read_xy_report,
}
_NOT_READ = {
    r".*\.odb": "only Abaqus can open an ODB. Write our script with 'calibrate odb-script', run "
    "'abaqus python odb_to_csv.py JOB.odb', and assess the table that it writes.",
    r".*\.(inp|k|key)": "this is a solver's input. Run it, and assess the results.",
    r".*\.(sta|cvg|msg)": "this is a solver's log. Assess the results beside it.",
    r".*\.(pvtu|vtk|vtm|e|exo|rst|rmed|med|h5)": "this format is not read. Open it in ParaView, "
    "and save all time steps as .vtu.",
}


def read_output(reading: Reading) -> Output:
    path = reading.source.data
    if not isinstance(path, Path):
        return read_table(reading)
    head = read_bytes(path, MAX_BYTES, 20_000).replace(b"\x00", b"").replace(b"\r", b"\n")
    for pattern, reason in _NOT_READ.items():
        if re.fullmatch(pattern, path.name.lower()):
            raise InputError(reason)
    found = [read for name, read in _BY_NAME.items() if re.fullmatch(name, path.name.lower())]
    found += [read for mark, read in _BY_CONTENT.items() if re.search(mark, head)]
    return found[0](reading, path) if found else read_table(reading)
