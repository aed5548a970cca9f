"""Prints pip constraints that hold each dependency to the lowest release series it allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"]:
    print("{}=={}.*".format(*re.match(r"([\w-]+)>=([\d.]+)", requirement).groups()))
