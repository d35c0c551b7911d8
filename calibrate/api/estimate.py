"""Constants with no test at all."""

from calibrate.api.display import PathLike, ProgressChoice, progress_for
from calibrate.api.result import Result
from calibrate.campaign import certificate
from calibrate.runtime.plain import plain_arguments
from calibrate.runtime.work import workers


@plain_arguments
def estimate(
    yield_stress: float,
    tensile_strength: float,
    reduction_of_area: float | None = None,
    *,
    name: str = "steel",
    progress: ProgressChoice = True,
    out: PathLike | None = None,
) -> Result:
    """Rough constants of a hot-rolled structural steel, from its mill certificate.

    Stresses are in MPa. The reduction of area, in %, adds the fracture constant C.
    """
    values = float(yield_stress), float(tensile_strength)
    reduction = None if reduction_of_area is None else float(reduction_of_area)
    with progress_for(progress) as report, workers(None, report) as work:
        result = Result(certificate.estimate(name, *values, reduction, work))
    if out is not None:
        result.save(out, progress=progress)
    return result
