"""Constants to export, and ways to read a card."""

import re

import numpy as np
from simulated import STEEL

import calibrate


def steel(material="test", **changes):
    hardening = {
        "E": 200000,
        "sigma0": 320,
        "Q": 110,
        "b": 12,
        "C": [21000, 900],
        "gamma": [140, 3],
    }
    return calibrate.load_parameters({"material": material, "hardening": hardening | changes})


UPDATED = steel(law="updated-voce-chaboche", D=100, a=190)
FOUR = steel(C=[40000, 9000, 1000, 100], gamma=[500, 100, 10, 0])
ISOTROPIC = steel(C=[], gamma=[])


def data_lines(text, mark="**"):
    return [line for line in text.splitlines() if not line.startswith(mark)]


def changed(**sections):
    """The published steel with other sections. None removes one."""
    return calibrate.load_parameters(STEEL.to_dict() | sections)


def fractured(model="swdm", **constants):
    return changed(fracture={"model": model, "C": 0.23, "dispersion": 0.15} | constants)


def blocks(card, keyword):
    """The numbers under each use of an Abaqus keyword."""
    text = "\n".join(data_lines(card))
    found = re.findall(rf"(?m)^\*{keyword}.*\n([^*]+)", text)
    return [np.loadtxt(rows.splitlines(), delimiter=",", ndmin=2) for rows in found]


def prose(card):
    """The comments, unwrapped."""
    return " ".join(re.findall(r"(?m)^(?:\*\*|[$#C]) (.*)", card))
