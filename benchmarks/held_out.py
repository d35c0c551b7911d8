"""SM490A with each kind of test left out in turn, and its plates' curves predicted from the bars."""

import math

import numpy as np
import pandas as pd

import calibrate
from benchmarks.measure import shared
from calibrate.campaign.loaded import load_campaign
from calibrate.campaign.validation import FractureStudy
from calibrate.fracture.evidence import Evidence
from calibrate.fracture.fit import fit_fracture
from calibrate.runtime.work import workers


def singly(study):
    """The held-out log-likelihood with each coupon scored alone, as `dispersion` predicts it."""
    likelihood, total = study.likelihood, 0.0
    for kind in np.unique(likelihood.kind):
        others = study.weights * (likelihood.kind != kind)
        values = fit_fracture(likelihood, study.table.fixed, others).values
        alone = {"scatter": math.hypot(values["scatter"], values["model_error"]), "model_error": 0}
        total += Evidence(likelihood, study.weights - others).each(values | alone).sum()
    return total


def main():
    folder = shared("data", "sm490a")
    with workers(None, None) as work:
        for name in ("campaign.toml", "campaign_with_plates.toml"):
            study = FractureStudy.of(load_campaign(folder / name), 0, work)
            rows = pd.DataFrame(study.held_out(True, work))
            kinds = rows.groupby("group", sort=False)
            print(kinds[["held_out_log_likelihood", "in_range"]].sum().round(1))
            print(
                f"{name}: log-likelihood {rows['held_out_log_likelihood'].sum():.1f}, or "
                f"{singly(study):.1f} coupon by coupon; {rows['in_range'].sum()} of {len(rows)} "
                f"cracks in range; mean miss {rows['miss_percent'].abs().mean():.0f} %",
                flush=True,
            )
    bars = calibrate.load(folder / "campaign.toml").to_dict()
    plates = calibrate.load(folder / "campaign_with_plate_curves.toml").to_dict()
    curves = [c | {"use": []} for c in plates["coupons"] if c.get("file", "").startswith("GP_")]
    fitted = [c | {"use": ["hardening"]} for c in bars["coupons"] if "file" in c]
    blind = calibrate.load(plates | {"coupons": fitted + curves}, within=folder).fit(progress=False)
    print(blind.coupons[["name", "error_percent"]].tail(len(curves)).round(2))
