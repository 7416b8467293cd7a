"""The programs of examples/python and of the manual run, and print what examples/README.md derives."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import perp
from conftest import Account
from models import EXAMPLES, PACKAGE, REPOSITORY


def python_blocks(page: Path) -> list[str]:
    return re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)


def test_the_string_lies_on_the_floor_between_its_two_parabolas(account: Account, client: perp.Client) -> None:
    command = [sys.executable, str(EXAMPLES / "python/string_on_floor.py"), account.url]

    printed = subprocess.check_output(command, env={**os.environ, "PERP_API_KEY": account.key}, text=True)

    assert printed == "solved: the string lies on the floor from 0.25 to 0.75\n"
    nodes = np.arange(1, 100) / 100
    assert_allclose(client.wait(account.jobs()[0]["id"]).x, np.maximum(0, abs(nodes - 0.5) - 0.25) ** 2, atol=1e-7)


def test_the_toll_sweep_plots_the_derived_revenue(tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    example = runpy.run_path(str(EXAMPLES / "python/toll_sweep.py"))

    example["main"](str(tmp_path / "revenue.png"))
    tolls, revenue = example["plt"].gca().lines[0].get_data()

    assert_allclose(revenue, tolls * np.maximum(0, np.minimum((40 - tolls) / 2, 25 - 2 * tolls / 3)), atol=1e-6)
    assert capsys.readouterr().out.startswith("The best toll is 20, and earns 200.")
    assert (tmp_path / "revenue.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("page", [REPOSITORY / "README.md", PACKAGE / "README.md", REPOSITORY / "docs/python.md"])
def test_a_pages_code_prints_what_its_comments_say(
    page: Path, account: Account, capsys: pytest.CaptureFixture[str], monkeypatch: pytest.MonkeyPatch,
) -> None:
    code = "".join(python_blocks(page)).replace("http://localhost:5080", account.url)
    monkeypatch.setenv("PERP_API_KEY", account.key)
    monkeypatch.chdir(REPOSITORY)

    exec(code, {})

    promised = re.findall(r"^ *print\(.*\)  +# (.*)$", code, re.MULTILINE)
    assert promised and capsys.readouterr().out.splitlines() == promised
