"""The releases that main must stay true to, and their programs as they were."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tomllib
from pathlib import Path
from typing import NamedTuple

from tests.support.processes import ROOT, need, unavailable

COMMITS = {"0.1.0": "ddfcaa4"}
"""For a new release, add it here and run `python -m tests.release.freeze VERSION`."""


class Release(NamedTuple):
    version: str
    source: Path

    @property
    def env(self):
        """Makes a process the released program."""
        return self.env_with()

    def env_with(self, *plugins):
        # Without the safe path, Python would find today's source in the working folder.
        path = os.pathsep.join(map(str, (self.source, *plugins)))
        return {"PYTHONPATH": path, "PYTHONSAFEPATH": "1"}


def frozen(version):
    """The folder of what that release wrote."""
    return Path(__file__).parent / version


def copy_of_data(version, folder):
    return shutil.copytree(frozen(version) / "data", folder / "data")


def checked_out(version, folder):
    """From git's history, with its own entry points, on this environment's libraries."""
    need("git")
    paths = ("scoresync", "examples", "pyproject.toml")
    archive = subprocess.run(
        ("git", "archive", COMMITS[version], *paths), cwd=ROOT, capture_output=True
    )
    if archive.returncode:
        unavailable(f"this checkout lacks the history of release {version}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
    install_entry_points(folder / "pyproject.toml", folder, version)
    subprocess.run((sys.executable, "-m", "compileall", "-q", folder / "scoresync"), check=True)
    return Release(version, folder)


def install_entry_points(pyproject, site, version="1"):
    """What pip would leave in `site` beside the code."""
    project = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]
    record = site / f"{project['name'].replace('-', '_')}-{version}.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Name: {project['name']}\nVersion: {version}\n")
    lines = []
    for group, points in project["entry-points"].items():
        lines += [f"[{group}]", *(f"{name} = {value}" for name, value in points.items())]
    (record / "entry_points.txt").write_text("\n".join(lines))
