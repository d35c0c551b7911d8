"""How well a calibration predicts coupons that it has not seen, and which laws do so best."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from calibrate.campaign.flow_stage import run_flow
from calibrate.campaign.fracture_stage import can_fit, simulate_cases, steel_of
from calibrate.campaign.hardening_stage import run_hardening
from calibrate.campaign.labels import kind_labels
from calibrate.campaign.loaded import LoadedCampaign
from calibrate.campaign.material import fit_material
from calibrate.campaign.result import range_cells
from calibrate.campaign.run import check_campaign
from calibrate.campaign.steering import steering_of
from calibrate.campaign.summaries import moment
from calibrate.fracture.case import Case
from calibrate.fracture.evidence import Evidence, base_weights
from calibrate.fracture.fit import fit_fracture
from calibrate.fracture.intervals import Doubt
from calibrate.fracture.likelihood import Likelihood
from calibrate.fracture.models import Values
from calibrate.fracture.prediction import Outlook, carry_on, look_ahead
from calibrate.hardening.fit import held_out_errors
from calibrate.runtime.arrays import BoolArray
from calibrate.runtime.work import Work

Rows = list[dict[str, Any]]


def hardening_rows(campaign: LoadedCampaign, seed: int, work: Work) -> Rows:
    """Each curve's error in %, in the full fit and when it is left out of the fit."""
    fit = run_hardening(steering_of(campaign, run_flow(campaign, work)), seed, work)
    if fit is None:
        return []
    unseen = held_out_errors(fit) if len(fit.measured) > 1 else [None]
    rows = {
        target.name: {
            "name": target.name,
            "error_percent": target.error_percent(load),
            "held_out_error_percent": error,
        }
        for (target, load), error in zip(fit.measured.items(), unseen, strict=True)
    }
    return [rows[coupon.name] for coupon in campaign.coupons if coupon.name in rows]


class FractureStudy:
    """The machined notched coupons, under the hardening constants of the whole campaign."""

    def __init__(self, campaign: LoadedCampaign, cases: list[Case], likelihood: Likelihood) -> None:
        self.table, self.cases, self.likelihood = campaign.file.fracture, cases, likelihood
        specimens = {c.name: c.entry.specimen or c.shape_name for c in campaign.fitted}
        self.labels = kind_labels(likelihood, specimens)
        self.weights = base_weights(likelihood)
        self.fit = fit_fracture(likelihood, self.table.fixed, self.weights)

    @classmethod
    def of(cls, campaign: LoadedCampaign, seed: int, work: Work) -> "FractureStudy | None":
        machined = [coupon for coupon in campaign.fitted if not coupon.gas_cut]
        if not can_fit(campaign, [c.observation() for c in machined if c.fits_fracture]):
            return None
        material = fit_material(campaign, seed, work)
        observations, steel = material.observations(machined), steel_of(material.parameters)
        if not can_fit(campaign, observations):
            return None
        return cls(campaign, *simulate_cases(campaign, observations, steel, work))

    def held_out(self, by_kind: bool, work: Work) -> Rows:
        """Refit without each coupon, or each kind of test, and predict what was left out."""
        likelihood, stage = self.likelihood, f"Validation: {self.table.model}"
        keys = likelihood.kind if by_kind else np.arange(likelihood.kind.size)
        folds, rows = list(dict.fromkeys(keys.tolist())), []
        for done, key in enumerate(folds):
            work.report(stage, done / len(folds))
            if (likelihood.cracked & (keys != key)).any():
                rows += self._predict(keys == key, work)
        work.report(stage, 1.0)
        return rows

    def _predict(self, left_out: BoolArray, work: Work) -> Rows:
        likelihood, members = self.likelihood, np.flatnonzero(left_out).tolist()
        fit = fit_fracture(likelihood, self.table.fixed, self.weights * ~left_out)
        groups = sorted(set(likelihood.group[left_out].tolist()))
        ahead = partial(self._outlook, fit.values, Doubt(fit))
        outlooks = dict(zip(groups, work.map(ahead, groups), strict=True))
        score, rows = self._score(fit.values, left_out), []
        for i in members:
            seen, outlook = likelihood.observations[i], outlooks[likelihood.group[i]]
            predicted = seen.loading.locate(outlook.crack) if outlook.crack else (None, None)
            travel = outlook.crack or outlook.travel[-1]
            ends = (moment(seen.loading, end) for end in (outlook.earliest, outlook.latest))
            rows.append(
                {
                    "name": seen.name,
                    "group": self.labels[likelihood.kind[i]],
                    "observed_excursion": seen.crack and seen.crack.excursion,
                    "observed_displacement": seen.crack and seen.crack.displacement,
                    "held_out_excursion": predicted[0],
                    "held_out_displacement": predicted[1],
                    "miss_percent": 100 * (travel / seen.travel - 1) if seen.crack else None,
                    "held_out_log_likelihood": score / len(members),
                    **range_cells(*ends),
                    "in_range": outlook.covers(seen.travel) if seen.crack else None,
                }
            )
        return rows

    def _score(self, values: Values, left_out: BoolArray) -> float:
        """The log-likelihood of what was left out, given the rest of its kind."""
        kind = self.likelihood.kind == self.likelihood.kind[left_out][0]
        whole, rest = (
            float(Evidence(self.likelihood, chosen * 1.0).each(values).sum())
            if chosen.any()
            else 0.0
            for chosen in (kind, kind & ~left_out)
        )
        return whole - rest

    def _outlook(self, values: Values, doubt: Doubt, group: int) -> Outlook:
        case, length = self.cases[group], self.table.length
        _, damage = carry_on(case, self.likelihood.model, values, length, 1.0)
        return look_ahead(case, damage, values, length, doubt)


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
    models: Sequence[object],
    seed: int,
    work: Work,
) -> tuple[Rows, Rows]:
    """Hardening laws by held-out coupons, and damage models by likelihood and held-out kinds."""
    check_campaign(campaign)
    variants = [
        campaign.changed(law=law, backstresses=count) for law in laws for count in backstresses
    ]
    rivals = [campaign.changed(model=model) for model in models]
    hardening, fracture = [], []
    for done, variant in enumerate(
        variants if any(c.fits_hardening for c in campaign.coupons) else []
    ):
        work.report("Comparing hardening laws", done / len(variants))
        quiet = replace(work, progress=None)
        fit = run_hardening(steering_of(variant, run_flow(variant, quiet)), seed, quiet)
        table = variant.file.hardening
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
            hits = [row["in_range"] for row in unseen if row["in_range"] is not None]
            count = len(study.fit.free) + len(study.fit.spreads)
            fracture.append(
                {
                    "model": study.table.model,
                    "constants": count,
                    "log_likelihood": study.fit.log_likelihood,
                    "aic": 2 * count - 2 * study.fit.log_likelihood,
                    "dispersion": study.fit.values["dispersion"],
                    "held_out_mean_miss_percent": float(np.mean(misses)) if misses else None,
                    "held_out_log_likelihood": sum(r["held_out_log_likelihood"] for r in unseen)
                    if unseen
                    else None,
                    "scatter": study.fit.values["scatter"],
                    "model_error": study.fit.values["model_error"],
                    "held_out_in_range_percent": 100 * float(np.mean(hits)) if hits else None,
                }
            )
    return hardening, fracture
