"""The version number and the pinned dependencies."""

import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.releases.recordings import RELEASES
from tests.support import ROOT


def test_the_version_is_higher_than_every_frozen_release(cli):
    program, version = cli("--version").stdout.split()
    assert program == "drilltrack"
    assert int(version.partition(".")[0]) > max(RELEASES)


def test_every_dependency_is_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["dev"]]
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pinned = {canonicalize_name(line.partition("==")[0]) for line in lines if "==" in line}
    assert {canonicalize_name(Requirement(each).name) for each in needed} <= pinned
