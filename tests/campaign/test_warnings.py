"""Coupons that disagree are named, and warnings stay with their constants."""

import re
from pathlib import Path

import pytest
from simulated import STEEL, bar, bar_file, codes, cracked, fit, smooth_file

import calibrate
from calibrate.campaign.cautions import CODES

# Near the displacements at which the simulated steel cracks, by the notch's radius.
PULLS = {1.5: 1.27, 2: 1.42, 3: 1.7, 4: 1.95, 6: 2.35, 8: 2.68}


def pulls():
    coupons = [
        cracked(f"R{radius}-{i}", f"R{radius}", [4], 1, factor * at)
        for radius, at in PULLS.items()
        for i, factor in enumerate((0.97, 1.0, 1.01, 1.03))
    ]
    return {"specimens": {f"R{radius}": bar(radius) for radius in PULLS}, "coupons": coupons}


def test_a_group_that_is_thinner_than_stated_is_named_with_the_cause(tmp_path):
    plan = {"material": {"E": 205000}, "specimens": {}, "coupons": []}
    for radius in (2, 4, 6):
        plan["specimens"][f"R{radius}"] = bar(radius)
        for name, targets in (("pull", (0.05, 1.2)), ("cyclic", (0.3, -0.3, 0.3))):
            bar_file(
                tmp_path / f"{name}{radius}.csv", bar(radius, 5.7 if radius == 6 else 6), *targets
            )
            entry = {"file": f"{name}{radius}.csv", "specimen": f"R{radius}", "use": ["hardening"]}
            plan["coupons"].append(entry)
    first = fit(plan, tmp_path, hardening=None).warnings[0]
    assert re.match(r"Specimen 'R6' \('pull6', 'cyclic6'\).*diameter about [45] % smaller", first)
    plan["specimens"]["R6"]["notch_diameter"] = 5.7
    assert fit(plan, tmp_path).warnings == []


def test_sound_cracks_raise_no_alarm():
    assert not [code for code in codes(fit(pulls())) if code.startswith("odd")]


def test_a_coupon_far_from_its_replicates_is_named():
    plan = pulls()
    for index in (5, 14):
        plan["coupons"][index]["crack"]["displacement"] *= 0.7
    first = fit(plan).warnings[0]
    assert re.findall("R[^']*", first) == ["R2-1", "R4-2"] and "Likely causes" in first


def test_a_kind_far_from_the_others_is_named():
    plan = pulls()
    for coupon in plan["coupons"][8:12]:
        coupon["crack"]["displacement"] *= 0.7
    assert re.match("The tests 'R3, monotonic' crack at 0.[56]", fit(plan).warnings[0])


@pytest.fixture(scope="module")
def monotonic(tmp_path_factory):
    path = smooth_file(tmp_path_factory.mktemp("lab") / "a.csv", 0.002, 0.1)
    return calibrate.load(path).fit(progress=False).parameters


@pytest.mark.parametrize("coded", [True, False])
def test_warnings_follow_given_hardening_constants(monotonic, coded):
    given = monotonic.to_dict()
    if not coded:
        given.pop("warning_details", None)  # as version 0.1.0 wrote it
    plan = {"specimens": {"s": bar()}, "coupons": [cracked("a", "s", [1], 1, 0.6)]}
    result = fit(plan, hardening=given)
    assert "monotonic loading only" in result.warnings[0]
    assert "monotonic loading only" in re.sub(r"\n\*\*", "", result.export("abaqus"))
    assert result.parameters.to_dict()["hardening"]["status"]["Q"] == "not identified"
    # They go on once, and those of the earlier fracture fit stay behind.
    assert fit(plan, hardening=result.parameters).warnings == result.warnings


def test_warnings_follow_constants_into_a_deck_and_leave_with_them(monotonic, tmp_path, cli):
    deck = tmp_path / "a.inp"
    deck.write_text("*Material, name=A\n** mine\n*Elastic\n1., .3\n*Step\n")
    clean = STEEL.into_deck(deck)
    monotonic.save(tmp_path / "p.json")
    said = cli("export", "p.json", "--into", deck, "--out", deck).stderr
    comments = " ".join(re.findall(r"^\*\* calibrate: (.*)", deck.read_text(), re.M))
    assert "monotonic loading only" in said and "monotonic loading only" in comments
    assert monotonic.into_deck(deck) == deck.read_bytes() and STEEL.into_deck(deck) == clean


def test_every_code_is_in_the_table_and_the_manual():
    package = Path(calibrate.__file__).parent
    # `assess` has codes of its own, and a like test.
    paths = (
        path for path in package.rglob("*.py") if "assessment" not in str(path.relative_to(package))
    )
    source = "".join(path.read_text("utf-8") for path in paths)
    used = re.findall(r'(?:caution|\.warn)\(\s*"([a-z-]+)"|Note\([^\n]*, "([a-z-]+)"', source)
    assert len(used) > 30 and {a or b for a, b in used} <= set(CODES)
    manual = (package.parent / "docs" / "warnings.md").read_text("utf-8")
    assert [code for code in CODES if f"`{code}`" not in manual] == []


def test_hardening_that_fails_in_cycles_is_not_blamed_on_a_bars_size(tmp_path):
    bar_file(tmp_path / "pull.csv", bar(), 0.05, 1.2)
    bar_file(tmp_path / "cyclic.csv", bar(), *[0.3, -0.3] * 3)
    isotropic = STEEL.to_dict()["hardening"] | {
        "sigma0": 400,
        "Q": 400,
        "b": 3,
        "C": [],
        "gamma": [],
    }
    coupons = [
        {"file": f"{n}.csv", "specimen": "s", "use": ["hardening"]} for n in ("pull", "cyclic")
    ]
    result = fit(
        {"specimens": {"s": bar()}, "coupons": coupons},
        tmp_path,
        hardening={"hardening": isotropic},
    )
    assert "the likely cause is hardening" in result.warnings[0]


def test_a_few_cracks_that_agree_by_chance_warn_of_narrow_ranges():
    """Each bar cracks near where the constants say, which leaves the model no error."""
    specimens = {f"R{radius}": bar(radius) for radius in (1.5, 2, 4, 6)}
    coupons = [
        cracked(name, name, [9], 1, PULLS[each["notch_radius"]]) for name, each in specimens.items()
    ]
    plan = {"specimens": specimens, "coupons": coupons}
    assert "narrow-range" in codes(fit(plan))
    assert "narrow-range" not in codes(fit(plan, fixed={"model_error": 0.16}))


def test_a_copied_file_is_no_replicate(tmp_path):
    files = [
        smooth_file(tmp_path / f"{name}.csv", end, -0.02)
        for name, end in zip("abc", (0.02, 0.03, 0.02), strict=True)
    ]
    assert calibrate.load(files[:2]).warnings == []
    (warning,) = calibrate.load(files).warnings
    assert warning.startswith("Coupon 'c': Its readings are those of 'a'")
