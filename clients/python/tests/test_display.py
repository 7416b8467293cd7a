"""Results in a terminal and in a notebook."""

import dataclasses
from xml.etree import ElementTree

import numpy as np
import pytest

import perp
from models import nearest_axis


@pytest.fixture(scope="module")
def sweep() -> perp.Sweep:
    """Rounded, so that the digits that are shown don't depend on the machine."""
    solved = perp.sweep(nearest_axis(), "a", [1, 3], sensitivities=True)
    return dataclasses.replace(solved, results=[dataclasses.replace(result, x=result.x.round(6)) for result in solved])


def words(shown: object) -> list[list[str]]:
    return [line.split() for line in repr(shown).splitlines()]


def cells(html: str) -> list[list[str | None]]:
    return [[cell.text for cell in row] for row in ElementTree.fromstring(f"<div>{html}</div>").iter("tr")]


def test_a_result_shows_its_verdict_variables_and_slopes(sweep: perp.Sweep) -> None:
    for row in (["objective", "1"], ["y", "2"], ["a", "1", "2"]):
        assert row in words(sweep[0])
        assert row in cells(sweep[0]._repr_html_())
    assert words(sweep[0])[0] == ["status", "solved,", "proven"]


def test_a_sweep_shows_a_row_for_each_value(sweep: perp.Sweep) -> None:
    rows = [["a", "status", "objective", "x", "y"], ["1", "solved", "1", "0", "2"], ["3", "solved", "4", "3", "0"]]

    assert words(sweep) == rows
    assert cells(sweep._repr_html_()) == rows


def test_a_long_point_is_cut_short(sweep: perp.Sweep) -> None:
    result = dataclasses.replace(sweep[0], x=np.arange(5000.0), variables={}, parameters={})

    assert words(result)[-2:] == [["x[19]", "19"], ["and", "4,980", "more"]]


def test_users_text_stays_text(sweep: perp.Sweep) -> None:
    result = dataclasses.replace(sweep[0], warnings=["<b>row</b> & \x1b[2J\u202e"])

    assert ["warning", r"<b>row</b> & \x1b[2J\u202e"] in cells(result._repr_html_())
    assert r"<b>row</b> & \x1b[2J\u202e" in repr(result)
