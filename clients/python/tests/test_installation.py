"""The package is installed outside the checkout, without a network, and solves from there."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from models import PACKAGE, REPOSITORY, TOLL

PROGRAM = """
import importlib.metadata, sys
sys.modules["scipy"] = None
import perp, perp.v1.stub
print(perp.__file__, round(perp.solve(sys.argv[1]).objective), *importlib.metadata.requires("perp"), sep="\\n")
"""


def run(*command: str | Path, folder: Path, path: str = "") -> str:
    ending = subprocess.run(command, cwd=folder, env={**os.environ, "PYTHONPATH": path}, capture_output=True, text=True)
    assert ending.returncode == 0, ending.stdout + ending.stderr
    return ending.stdout


def wheel(clone: Path) -> str:
    """Built from the source archive, which tests that too. The check would ask for what only editable installs need."""
    run(sys.executable, "-m", "build", "--no-isolation", "--skip-dependency-check", "--outdir", "dist", "clients/python", folder=clone)
    return str(next(clone.glob("dist/*.whl")))


def git_url(clone: Path) -> str:
    run("git", "init", folder=clone)
    run("git", "add", ".", folder=clone)
    run("git", "-c", "user.name=Test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false", "commit", "-m", "Add", folder=clone)
    return f"git+{clone.as_uri()}#subdirectory=clients/python"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_package_needs_only_numpy_and_leaves_room_for_grpc_stubs(source: str, tmp_path: Path) -> None:
    clone, site, stubs = tmp_path / "clone", tmp_path / "site", tmp_path / "stubs"
    shutil.copytree(PACKAGE, clone / "clients/python", ignore=shutil.ignore_patterns("__pycache__"))
    (stubs / "perp/v1").mkdir(parents=True)
    (stubs / "perp/v1/stub.py").touch()

    requirement = wheel(clone) if source == "wheel" else git_url(clone)
    flags = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", f"--target={site}"]
    run(sys.executable, "-m", "pip", "install", *flags, requirement, folder=tmp_path)
    shutil.rmtree(clone)
    printed = run(sys.executable, "-c", PROGRAM, TOLL, folder=tmp_path, path=f"{site}{os.pathsep}{stubs}")

    assert printed.splitlines() == [str(site / "perp/__init__.py"), "200", "numpy>=1.24"]
    assert (site / "perp/py.typed").exists()


def test_the_version_and_the_licence_are_the_products() -> None:
    version = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]["version"]

    assert f"<Version>{version}</Version>" in (REPOSITORY / "Directory.Build.props").read_text()
    assert (PACKAGE / "LICENSE").read_text() == (REPOSITORY / "LICENSE").read_text()
