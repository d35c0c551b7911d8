"""How well a calibration predicts coupons that it has not seen, and which laws do so best."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from calibrate.campaign.fracture_stage import can_fit, simulate_cases, steel_of
from calibrate.campaign.hardening_stage import hardening_section, run_hardening
from calibrate.campaign.loaded import LoadedCampaign
from calibrate.campaign.parameters import ParameterFile
from calibrate.campaign.run import check_campaign
from calibrate.campaign.summaries import loading_label
from calibrate.fracture.case import Case
from calibrate.fracture.fit import base_weights, fit_fracture
from calibrate.fracture.likelihood import Likelihood
from calibrate.fracture.models import Values
from calibrate.fracture.prediction import carry_on, crossing
from calibrate.hardening.fit import held_out_errors
from calibrate.runtime.work import Work

Rows = list[dict[str, Any]]


def hardening_rows(campaign: LoadedCampaign, seed: int, work: Work) -> Rows:
    """Each curve's error in %, in the full fit and when it is left out of the fit."""
    fit = run_hardening(campaign, seed, work)
    if fit is None:
        return []
    targets = fit.problem.targets
    unseen = held_out_errors(fit) if len(targets) > 1 else [None]
    return [
        {
            "name": target.name,
            "error_percent": target.error_percent(load),
            "held_out_error_percent": error,
        }
        for target, load, error in zip(targets, fit.simulated, unseen, strict=True)
    ]


class FractureStudy:
    """The machined notched coupons, under the hardening constants of the whole campaign."""

    def __init__(self, campaign: LoadedCampaign, cases: list[Case], likelihood: Likelihood) -> None:
        self.table, self.cases, self.likelihood = campaign.file.fracture, cases, likelihood
        self.specimens = {c.name: c.entry.specimen or c.shape_name for c in campaign.coupons}
        self.weights = base_weights(likelihood)
        self.fit = fit_fracture(likelihood, self.table.fixed, self.weights)

    @classmethod
    def of(cls, campaign: LoadedCampaign, seed: int, work: Work) -> "FractureStudy | None":
        observations = [
            c.observation() for c in campaign.coupons if c.fits_fracture and not c.gas_cut
        ]
        if not can_fit(campaign, observations):
            return None
        hardening, _ = hardening_section(run_hardening(campaign, seed, work), campaign.settings)
        steel = steel_of(ParameterFile(hardening=hardening))
        return cls(campaign, *simulate_cases(campaign, observations, steel, work))

    def held_out(self, by_group: bool, work: Work) -> Rows:
        """Refit without each coupon, or each group of like coupons, and predict what was left out."""
        observations = self.likelihood.observations
        cases = [self.cases[i] for i in self.likelihood.group]
        labels = np.array(
            [
                loading_label(c, self.specimens[o.name])
                for c, o in zip(cases, observations, strict=True)
            ]
        )
        keys = labels if by_group else np.arange(len(observations))
        folds, rows = list(dict.fromkeys(keys.tolist())), []
        for done, key in enumerate(folds):
            work.report(f"Validation: {self.table.model}", done / len(folds))
            weights = self.weights * (keys != key)
            if not (self.likelihood.cracked & (weights > 0)).any():
                continue
            values = fit_fracture(self.likelihood, self.table.fixed, weights).values
            scores = self.likelihood.each(values)
            members = np.flatnonzero(keys == key).tolist()
            needed = list(dict.fromkeys(cases[i] for i in members))
            travels = dict(zip(needed, work.map(partial(self._crack, values), needed), strict=True))
            for i in members:
                seen, (travel, reached) = observations[i], travels[cases[i]]
                predicted = seen.loading.locate(travel) if reached else (None, None)
                rows.append(
                    {
                        "name": seen.name,
                        "group": labels[i],
                        "observed_excursion": seen.crack and seen.crack.excursion,
                        "observed_displacement": seen.crack and seen.crack.displacement,
                        "held_out_excursion": predicted[0],
                        "held_out_displacement": predicted[1],
                        "miss_percent": 100 * (travel / seen.travel - 1) if seen.crack else None,
                        "held_out_log_likelihood": float(scores[i]),
                    }
                )
        work.report(f"Validation: {self.table.model}", 1.0)
        return rows

    def _crack(self, values: Values, case: Case) -> tuple[float, bool]:
        """The travel at 50 %, or the furthest that was simulated, and which of the two it is."""
        history, damage = carry_on(case, self.likelihood.model, values, self.table.length, 1.0)
        travel = crossing(history.travel, damage.peak(values), 1.0)
        return travel or float(history.travel[-1]), travel is not None


def validate(campaign: LoadedCampaign, seed: int, work: Work) -> tuple[Rows, Rows]:
    """Leave out one coupon at a time, from each fit in turn."""
    check_campaign(campaign)
    study = FractureStudy.of(campaign, seed, work)
    return hardening_rows(campaign, seed, work), study.held_out(False, work) if study else []


def _rms(rows: Rows, column: str) -> float | None:
    values = [row[column] for row in rows if row[column] is not None]
    return math.sqrt(np.mean(np.square(values))) if values else None


def compare(
    campaign: LoadedCampaign,
    laws: Sequence[str],
    backstresses: Sequence[int],
    models: Sequence[str],
    seed: int,
    work: Work,
) -> tuple[Rows, Rows]:
    """Hardening laws by held-out coupons, and damage models by likelihood and held-out groups."""
    check_campaign(campaign)
    variants = [campaign.changed(law, count) for law in laws for count in backstresses]
    rivals = [campaign.changed(model=model) for model in models]
    hardening, fracture = [], []
    for done, variant in enumerate(
        variants if any(c.fits_hardening for c in campaign.coupons) else []
    ):
        work.report("Comparing hardening laws", done / len(variants))
        quiet = replace(work, progress=None)
        fit, table = run_hardening(variant, seed, quiet), variant.file.hardening
        assert fit is not None
        hardening.append(
            {
                "law": table.law,
                "backstresses": table.backstresses,
                "constants": len(fit.problem.space.free),
                "error_percent": fit.error_percent,
                "held_out_error_percent": _rms(
                    hardening_rows(variant, seed, quiet), "held_out_error_percent"
                ),
            }
        )
        work.report("Comparing hardening laws", (done + 1) / len(variants))
    for rival in rivals:
        if study := FractureStudy.of(rival, seed, work):
            unseen = study.held_out(True, work)
            misses = [abs(row["miss_percent"]) for row in unseen if row["miss_percent"] is not None]
            fracture.append(
                {
                    "model": study.table.model,
                    "constants": len(study.fit.free),
                    "log_likelihood": study.fit.log_likelihood,
                    "aic": 2 * len(study.fit.free) - 2 * study.fit.log_likelihood,
                    "dispersion": study.fit.values["dispersion"],
                    "held_out_mean_miss_percent": float(np.mean(misses)) if misses else None,
                    "held_out_log_likelihood": sum(r["held_out_log_likelihood"] for r in unseen)
                    if unseen
                    else None,
                }
            )
    return hardening, fracture
