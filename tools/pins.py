"""Prints the dependencies: at their lowest allowed versions, or those that Windows needs."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
for dependency in project["project"]["dependencies"]:
    if sys.argv[1] == "lowest":
        print(dependency.replace(">=", "==", 1))
    elif "'linux'" not in dependency:
        print(dependency)
