"""Many campaigns in one go, on this computer or on a Dask cluster."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from pathlib import Path
from typing import Any

import pandas as pd

from calibrate._version import __version__
from calibrate.api.display import PathLike, ProgressChoice, frame_of, progress_for
from calibrate.api.loading import CampaignSource, is_data_by_name, load
from calibrate.errors import CalibrateError, InputError
from calibrate.export.tables import as_csv
from calibrate.runtime.files import safe_name
from calibrate.runtime.folder import check_writable, write_together
from calibrate.runtime.plain import is_frame, listed, plain_arguments
from calibrate.runtime.work import POLL, core_count, threads

Row = dict[str, Any]
# The campaign, its folder for results, the seed and the cores.
Task = tuple[CampaignSource, str, int, int]
Finished = Callable[[str, Row], None]


def _calibrate(task: Task, version: str = __version__) -> Row:
    """One campaign's row of the summary. It is safe to run twice, as Dask may."""
    campaign, out, seed, jobs = task
    try:
        if version != __version__:
            raise InputError(f"a worker has calibrate {__version__}. Install {version} there.")
        result = load(campaign).fit(seed=seed, jobs=jobs, progress=False, out=out)
    except CalibrateError as error:
        return {"status": "failed", "message": str(error)}
    except Exception as error:  # a fault of ours must not cost the rest of the night
        return {"status": "failed", "message": f"internal error: {error!r}"}
    row: Row = {"status": "ok", "material": result.parameters.material}
    row |= {"error_percent": result.error_percent, "warnings": len(result.warnings)}
    for each in result.to_frame().itertuples():
        prefix = "" if each.section == "hardening" else f"{each.section}_"
        row[prefix + each.name] = each.value
        if each.section != "gas_cut":
            row[f"{each.section}_model"] = each.model
    row["estimated"] = result.parameters._file.estimated
    return row | {"held": " ".join(result.parameters.to_dict().get("fracture", {}).get("held", []))}


def _named(source: Any, number: int) -> list[tuple[str, CampaignSource]]:
    """The campaigns of one source, each after a name for its folder."""
    if is_data_by_name(source):  # to `load` they are replicates, but here each is its own steel
        return [(safe_name(str(name)), {name: data}) for name, data in source.items()]
    if isinstance(source, dict) or is_frame(source):
        return [(f"campaign-{number}", source)]
    if not isinstance(source, str):
        raise InputError(f"source {number} is {source!r:.60}. Give a file, a dict or a DataFrame.")
    given = Path(source)
    inside = sorted(given.rglob("campaign*.toml")) if given.is_dir() else [given]
    if not inside:
        raise InputError(f"{source}: it holds no campaign*.toml. Name the campaign files.")
    return [(_name_of(path), os.fspath(path)) for path in map(Path.resolve, inside)]


def _name_of(path: Path) -> str:
    return safe_name(re.sub(r"^campaign", lambda _: path.parent.name, path.stem))


def _find(sources: Sequence[Any]) -> dict[str, CampaignSource]:
    """Each campaign, by a name that is unique among them."""
    flat = (each for source in sources for each in listed(source))
    campaigns = [pair for number, each in enumerate(flat, 1) for pair in _named(each, number)]
    if not campaigns:
        raise InputError("name at least one campaign file, or a folder of them.")
    found, counts = {}, Counter[str]()
    # A file that is named twice runs once.
    once = {c if isinstance(c, str) else i: (name, c) for i, (name, c) in enumerate(campaigns)}
    for name, campaign in once.values():
        stem = name
        while counts[name.casefold()]:
            counts[stem.casefold()] += 1
            name = f"{stem}-{counts[stem.casefold()]}"
        counts[name.casefold()] += 1
        found[name] = campaign
    return found


def _locally(tasks: dict[str, Task], at_once: int, finished: Finished) -> None:
    with threads(at_once) as pool:
        running = {pool.submit(_calibrate, task): name for name, task in tasks.items()}
        while running:
            for future in wait(running, POLL, FIRST_COMPLETED).done:
                finished(running.pop(future), future.result())


def _on_cluster(tasks: dict[str, Task], address: str, finished: Finished) -> None:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs the extra 'cluster': pip install \".[cluster]\"."
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"{address}: no Dask scheduler answers there. Start one with 'dask scheduler'."
        ) from None
    with client:
        futures = {
            client.submit(_calibrate, task, __version__, pure=False): name
            for name, task in tasks.items()
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                row = future.result()
            except Exception as error:  # such as a task that killed every worker it was given to
                row = {"status": "failed", "message": f"the cluster lost it: {error!r}"}
            finished(futures[future], row)


@plain_arguments
def batch(
    *sources: CampaignSource | Iterable[CampaignSource],
    out: PathLike,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: ProgressChoice = True,
) -> pd.DataFrame:
    """Calibrate each campaign into its own folder of `out`, and write summary.csv there.

    A source is a campaign file or dict, a tensile test's file or DataFrame, a folder to search for
    campaign*.toml, or a list of those. Tests may also come as a dict by name, and each is fitted
    alone. One failure does not stop the rest. Workers of a Dask `scheduler` must see the same paths
    as this computer.
    """
    campaigns, folder, cores = _find(sources), Path(out).resolve(), core_count(jobs)
    check_writable(folder)
    at_once = min(cores, len(campaigns))
    each = (jobs or 1) if scheduler else cores // at_once
    tasks = {
        name: (campaign, os.fspath(folder / name), seed, each)
        for name, campaign in campaigns.items()
    }
    done: dict[str, Row] = {}
    with progress_for(progress) as report:
        tell = report or (lambda stage, share: None)

        def finished(name: str, row: Row) -> None:
            done[name] = {"campaign": name} | row
            tell("Campaigns", len(done) / len(tasks))

        tell("Campaigns", 0.0)
        if scheduler:
            _on_cluster(tasks, scheduler, finished)
        else:
            _locally(tasks, at_once, finished)
    columns = dict.fromkeys(
        column for name in tasks for column in done[name] if column != "message"
    )
    rows = [{column: done[name].get(column) for column in [*columns, "message"]} for name in tasks]
    write_together(folder, "batch", {"summary.csv": as_csv(rows)})
    return frame_of(rows)
