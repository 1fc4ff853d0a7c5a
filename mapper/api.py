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


def run(
    scenario: Scenario | StrPath, *, data_dir: StrPath | None = None, fetch: bool = False
) -> Result:
    """Run a scenario's study. No output is written: pass the result to `write_outputs`.

    `data_dir` moves the folder of fetched data, and `fetch` first downloads what that folder
    lacks. Bad input raises `InputError`, and a failed download `MapperError`.
    """
    workspace = open_workspace(scenario, data_dir)
    workspace.check_layers()
    workspace.area = workspace.study.area(workspace)
    if fetch:
        from mapper.fetch.download import fetch_data  # httpx loads only when asked for

        fetch_data(workspace, [workspace.area])
    return workspace.study.run(workspace)
