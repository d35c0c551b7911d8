"""The typeset equations are worked out as they read, and set against the code."""

import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from calibrate.campaign.parameters import HardeningConstants
from calibrate.fracture.flow import Flow
from calibrate.fracture.models import MODELS
from calibrate.plasticity.laws import LAWS
from calibrate.report.equations import DAMAGE, hardening_equations
from calibrate.report.mathml import mathml

FORMS = {"msub": "{}_{}", "msup": "({})**({})", "mfrac": "(({})/({}))"}


def python_of(node):
    parts = [python_of(child) for child in node if child.tag != "mspace"]
    if node.tag in FORMS:
        return FORMS[node.tag].format(*parts)
    # Two things side by side are a product.
    return node.text or re.sub(r"(?<=[\w)]) (?=[\w(])", "*", " ".join(parts)).replace("−", "-")


def worked_out(tex, values):
    return eval(python_of(ElementTree.fromstring(mathml(tex))), {"e": math.e} | values)


@pytest.mark.parametrize("name", LAWS)
def test_a_laws_pull_is_the_codes(name):
    values = {"E": 2e5, "sigma0": 300, "Q": 120, "b": 9, "D": 70, "a": 150}
    own = {key: values[key] for key in LAWS[name].constants}
    constants = HardeningConstants(law=name, C=[2e4], gamma=[110], **own)
    shown, p = hardening_equations(constants), np.array([0.003, 0.2])
    known = {each.tex: own[each.name] for each in shown.symbols if each.name in own}
    known |= {"p": p, "C_k": 2e4, "γ_k": 110}
    for _, tex in (shown.lines[1], shown.lines[-1]):
        left, right = tex.replace("∑_k", "").split(" = ")
        known[left] = worked_out(right, known)
    assert known["σ"] == pytest.approx(constants.to_law().flow_stress(p))


@pytest.mark.parametrize("name", DAMAGE)
def test_a_models_damage_is_the_codes(name):
    dp, T, xi = np.array([[0.5, 0.1, 0.3], [1.1, -0.4, 0.7], [0.9, -0.6, 0.2]])
    values = {"beta": 1.7, "kappa": 0.4, "lambda": 0.3, "m": 1.8}
    tex, symbols, _ = DAMAGE[name]
    assert {each.name for each in symbols if each.name} == MODELS[name].constants.keys()
    known = {each.tex: values[each.name] for each in symbols if each.name}
    known |= {"C": 1, "T": T, "p_c": 0.1, "p_0": 0.6, "U": abs(T), "X": abs(xi), "S": np.sign(T)}
    known |= {"P": T >= 0, "H": dp}
    pieces = {"|T|": "U", "|ξ|": "X", r"\text{sgn}(T)": "S", "∫_{T ≥ 0}": "∫ P", "∑_i": "∫"}
    for piece, letter in (pieces | {r"\text{d} p": "H", r"\text{Δ} p_i": "H"}).items():
        tex = tex.replace(piece, letter)
    factor, terms = (worked_out(part, known) for part in tex.removeprefix("D = ").split("∫"))
    damage = MODELS[name].unit_damage(Flow(dp[:, None], T[:, None], xi[:, None]), values)
    assert factor * terms.sum() == pytest.approx(damage[-1, 0])
