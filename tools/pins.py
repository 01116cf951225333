"""Print the project's dependencies.

With the argument `lowest`, pin each one to its lowest allowed version. With any other argument,
print the ones that Windows needs.
"""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
for dependency in project["project"]["dependencies"]:
    if sys.argv[1] == "lowest":
        print(dependency.replace(">=", "==", 1))
    elif "'linux'" not in dependency:
        print(dependency)
