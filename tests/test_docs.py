"""The manual's links lead somewhere, and the tutorial's campaign is one that loads."""

import re
import shutil
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

import calibrate

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    """A page without its fenced code, where a # starts a comment and not a heading."""
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from the headings. It numbers those that repeat."""
    headings = re.findall(r"(?m)^#{1,6} +(.+?) *$", prose(page))
    words = (re.sub(r"\]\(.*?\)|[^\w\- ]", "", heading.lower()) for heading in headings)
    counts = Counter(each.replace(" ", "-") for each in words)
    return {f"{slug}-{n}" if n else slug for slug, count in counts.items() for n in range(count)}


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)[^)]*\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        parts = urlsplit(link)
        if parts.scheme:
            continue
        target = page.parent / unquote(parts.path) if parts.path else page
        if not target.exists() or (parts.fragment and parts.fragment not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_anchor_resolves(page):
    assert broken_links(page) == []


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text(
        "# Ge's `m`\n## Ge's `m`\n```toml\n# comment\n```\n"
        "[a](#ges-m) [b](a.md#ges-m-1) [c](https://example.org/x) `d[0](e)`\n"
        "[f](#comment) ![g](gone.svg) [h\ni](a.md#ges-m-2)\n"
    )
    assert broken_links(page) == ["#comment", "gone.svg", "a.md#ges-m-2"]


def test_the_tutorials_campaign_loads(tmp_path):
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    for pattern in re.search(r"(?m)^    cp (.+) my_tests$", tutorial)[1].split():
        for path in ROOT.glob(pattern):
            shutil.copy(path, tmp_path)
    blocks = re.findall(r"(?ms)^```toml\n(.*?)^```", tutorial)
    (tmp_path / "campaign.toml").write_text("\n".join(blocks), "utf-8")
    campaign = calibrate.load(tmp_path / "campaign.toml")
    assert set(campaign.coupons) == {path.stem for path in tmp_path.glob("*.csv")}
    assert len(campaign.coupons) == 7 and not campaign.warnings
