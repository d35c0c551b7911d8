"""A set of constants."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from calibrate.api.damage_model import DamageModel
from calibrate.api.display import PathLike, Shown, frame_of
from calibrate.campaign.cautions import grouped
from calibrate.campaign.documents import read_json, validated
from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.published import NAMES, published
from calibrate.errors import InputError, located
from calibrate.export.abaqus import monotonic_block, plastic_block
from calibrate.export.card import MONOTONIC_ONLY
from calibrate.export.deck_edit import MAX_DECK_BYTES, replace_material
from calibrate.export.formats import FORMATS, card_of, format_named
from calibrate.export.tables import Rows, parameter_rows
from calibrate.fracture.conversion import converted
from calibrate.fracture.models import MODELS, SPREADS
from calibrate.plasticity.law import pack
from calibrate.plasticity.laws import LAWS
from calibrate.runtime import pandas as pd
from calibrate.runtime.arrays import FloatArray
from calibrate.runtime.files import write_atomically
from calibrate.runtime.folder import settle
from calibrate.runtime.plain import plain_arguments
from calibrate.tables.text import read_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LARGEST_STRAIN = 1000


class Parameters(Shown):
    """Hardening, fracture and gas-cut constants, in MPa and mm. Get one from `load_parameters`.

    `parameters["sigma0"]` is a constant by its name in parameters.csv, which may follow its section
    and a dot. "C" is the base metal's, and "gas_cut.C" the layer's. `dict(parameters)` has them all.
    """

    #: The name of each export format, and the file name that suits it.
    formats: Mapping[str, str] = {name: each.file_name for name, each in FORMATS.items()}
    #: The name of each hardening law, and its title.
    laws: Mapping[str, str] = {name: form.title for name, form in LAWS.items()}
    #: The name of each built-in damage model, and its title.
    models: Mapping[str, str] = {name: model.title for name, model in MODELS.items()}

    def __init__(
        self, file: ParameterFile, source: str = "the parameters", paths: Sequence[Path] = ()
    ) -> None:
        self._file, self._source, self._paths = file, source, list(paths)

    def __getitem__(self, name: str) -> float:
        return self._file.row(name).value

    def __contains__(self, name: object) -> bool:
        return any(name in (row.key, row.full_name) for row in self._file.rows())

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def keys(self) -> list[str]:
        """The name of each constant, in the order of parameters.csv."""
        return [row.key for row in self._file.rows()]

    @plain_arguments
    def replace(self, values: Mapping[str, float]) -> Parameters:
        """A copy with some constants changed, by the names that `parameters[name]` takes, in MPa and mm.

        Their status becomes "given", their section loses its intervals and its error, and a warning
        says so. Backstresses stay numbered by falling gamma, the dispersion follows its two parts,
        and a flow curve stays as it is.
        """
        from calibrate.campaign.replacing import replaced

        if not isinstance(values, Mapping):
            raise InputError('give the constants as a dict, such as {"sigma0": 350}.')
        return Parameters(replaced(self._file, values), self._source, self._paths)

    @staticmethod
    @plain_arguments
    def constants(
        law: str | None = None, backstresses: int | None = None, model: str | None = None
    ) -> dict[str, dict[str, str]]:
        """What a fit can fix or bound: under "hardening" and "fracture", each name with its unit.

        The unit is "MPa" or "-". A choice that is left out is the campaign file's default.
        """
        from calibrate.campaign.choices import constants_of

        return constants_of(law, backstresses, model)

    @property
    def material(self) -> str:
        """The steel's name."""
        return self._file.material

    @property
    def warnings(self) -> list[str]:
        """What may make the constants wrong, as sentences, the gravest first."""
        return list(self._file.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The content of parameters.json. `load_parameters` takes it back."""
        return dict(json.loads(self._file.to_json()))

    @plain_arguments
    def to_frame(self, units: str = "mm-N-MPa") -> pd.DataFrame:
        """A row for each constant, with its unit, 90 % interval and status."""
        return frame_of(parameter_rows(self._file, card_of(self._file, units).units))

    def save(self, path: PathLike) -> None:
        """Write parameters.json, in MPa and mm, under this name. `load_parameters` reads it."""
        self.export("json", path)

    @plain_arguments
    def export(self, format: str, path: PathLike | None = None, *, units: str = "mm-N-MPa") -> str:
        """A solver card or table as text, also written to `path` if that is given.

        `format` is one of `formats`, and `units` is "mm-N-MPa", "m-N-Pa" or "in-kip-ksi".
        `xlsx` needs a path and returns no text. A check deck gets its expected curve beside it.
        """
        chosen = format_named(format)
        with located(self._source):
            card = card_of(self._file, units)
            if format.lower() == "json" and card.units.stress != 1:
                raise InputError("a parameter file is always in mm-N-MPa. Leave out the units.")
            content = chosen.write(card)
        binary = format.lower() == "xlsx"
        if path is None and binary:
            raise InputError("a workbook needs a file. Name one with --out, or with path.")
        if path is not None:
            path = Path(path)
            if format.lower() != "json" and path.resolve() in self._paths:
                raise InputError(f"{path}: this is the parameter file itself. Choose another name.")
            write_atomically(path, content)
            if chosen.expected:
                write_atomically(path.with_name(f"{path.stem}_expected.csv"), chosen.expected(card))
        return "" if binary else content.decode("utf-8-sig")

    def usable_formats(self) -> dict[str, str]:
        """The title of each format that can hold these constants, by its name."""
        usable = {}
        for name, each in FORMATS.items():
            with suppress(InputError):  # `export` says why not
                each.write(card_of(self._file))
                usable[name] = each.title
        return usable

    @plain_arguments
    def into_deck(
        self,
        deck: PathLike,
        path: PathLike | None = None,
        *,
        material: str | None = None,
        units: str = "mm-N-MPa",
        gas_cut: bool = False,
        table: bool = False,
    ) -> bytes:
        """An Abaqus deck with one material's elasticity and plasticity replaced, and nothing else.

        It is written to `path` if that is given. With `gas_cut`, the layer's law goes in.
        With `table`, it is the monotonic curve of `abaqus-table`. Warnings go in too, as comments.
        """
        with located(self._source):
            card = card_of(self._file, units)
            materials = card.monotonic_materials if table else card.materials
            if gas_cut and len(materials) < 2:
                raise InputError("there is no 'gas_cut' section, so there is no layer to export.")
        base = "flow_curve" if table and self._file.flow else "hardening"
        sections = ("hardening", "gas_cut") if gas_cut else (base,)
        warnings = grouped(each for section in sections for each in self._file.cautions(section))
        warnings = [MONOTONIC_ONLY, *warnings] if table else warnings
        with located(str(deck)):
            original, chosen = read_bytes(Path(deck), MAX_DECK_BYTES), materials[gas_cut]
            plastic = monotonic_block(chosen.law) if table else plastic_block(chosen.law)
            content = replace_material(
                original, material, chosen.law, plastic, chosen.name, warnings
            )
        if path is not None:
            write_atomically(Path(path), content)
        return content

    def stress(self, strain: ArrayLike) -> FloatArray:
        """The base metal's true stress in MPa along a uniaxial path of true strain from zero."""
        from calibrate.plasticity.uniaxial import uniaxial

        if np.ndim(strain) > 1 or not np.all(np.abs(np.asarray(strain)) <= _LARGEST_STRAIN):
            raise InputError(f"strain must be one sequence of numbers within +-{_LARGEST_STRAIN}.")
        path = np.array(strain, dtype=float, ndmin=1)
        with located(self._source):
            return np.asarray(uniaxial(pack(self._file.law()), path)[0][0])

    @plain_arguments
    def with_model(self, model: str | DamageModel) -> Parameters:
        """The same damage as `swdm` or `swdfm` constants. It is exact, and needs lambda = 0.

        Or give the `DamageModel` that saved constants were fitted with, so that `assess` can use them.
        """
        with located(self._source):
            values, data = self._file.damage_values(), self.to_dict()
            if isinstance(model, DamageModel):
                file = self._file.with_own(model._model)
                if file.fracture and file.fracture.damage_model is not model._model:
                    raise InputError(
                        f"these constants are for {file.fracture.model}. Fit your model."
                    )
                return Parameters(file, self._source, self._paths)
            fracture, layer = converted(data["fracture"]["model"], model, values)
            kept = {
                k: v for k, v in data["fracture"].items() if k in ("length", "tested", *SPREADS)
            }
            data["fracture"] = fracture | {"model": model} | kept
            if layer:
                same = ("yield_stress", "depth", "match", "tested")
                data["gas_cut"] = {k: v for k, v in data["gas_cut"].items() if k in same}
                data["gas_cut"]["C"] = layer
            return Parameters(validated(ParameterFile, data), self._source, self._paths)

    def plot(self, *, ax: Any = None) -> Figure:
        """The uniaxial response, monotonic and cyclic.

        `ax` is the matplotlib axes to draw into, or one for each panel.
        """
        from calibrate.report.curves import law_plot
        from calibrate.report.style import draw_on

        with located(self._source):
            return draw_on(ax, lambda: law_plot(self._file))

    def _title(self) -> str:
        forms = [self._file.hardening.law] if self._file.hardening else []
        forms += [self._file.fracture.model] if self._file.fracture else []
        return f"{self.material}: {', '.join(forms)}"

    def _alerts(self) -> list[str]:
        return self._file.serious_warnings()

    def _tables(self) -> Sequence[Rows]:
        return [
            [
                {"section": row.section, "name": row.name, "value": row.value, "unit": row.unit}
                | {"90%_from": row.low, "to": row.high, "status": row.status.split(":")[0]}
                for row in self._file.rows()
            ]
        ]


ParameterSource = Parameters | PathLike | Mapping[str, Any]


@plain_arguments
def load_parameters(source: ParameterSource) -> Parameters:
    """Constants from a parameters.json, a dict of the same form, or the name of a published set.

    The published sets are SN490B, BT-HT385B and BT-HT440B-SP.
    """
    if isinstance(source, Parameters):
        return source
    if isinstance(source, Mapping):
        return Parameters(validated(ParameterFile, dict(source)))
    if not isinstance(source, str):
        raise InputError(
            f"the parameters are a {type(source).__name__}. Give a result's `parameters`, a "
            "parameters.json, a dict of the same form, or the name of a published set."
        )
    path = Path(source)
    settle(path.parent)
    if not path.is_file() and (known := published(str(source))):
        return Parameters(known, known.material)
    if not path.exists() and not path.suffix:
        raise InputError(f"{source}: this is no file, and none of the sets {', '.join(NAMES)}.")
    data = read_json(path)
    with located(str(path)):
        return Parameters(validated(ParameterFile, data), str(path), [path.resolve()])
