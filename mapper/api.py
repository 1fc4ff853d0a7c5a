"""Runs a scenario from Python."""

import os
from pathlib import Path

from mapper.result import Result
from mapper.scenario import Scenario, load_scenario
from mapper.workspace import Workspace

StrPath = str | os.PathLike[str]


def open_workspace(scenario: Scenario | StrPath, data_dir: StrPath | None = None) -> Workspace:
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    return Workspace(scenario, None if data_dir is None else Path(data_dir))


def run(scenario: Scenario | StrPath, *, data_dir: StrPath | None = None) -> Result:
    """Run a scenario's study. Nothing is written: pass the result to `write_outputs`.

    `data_dir` moves the folder of fetched data. Bad input raises `InputError`.
    """
    workspace = open_workspace(scenario, data_dir)
    workspace.check_layers()
    workspace.area = workspace.study.area(workspace)
    return workspace.study.run(workspace)
