"""Runs a scenario from Python."""

from mapper.model.result import Result
from mapper.scenario.loading import Scenario
from mapper.scenario.whereabouts import with_locations
from mapper.scenario.workspace import StrPath, open_workspace


def run(
    scenario: Scenario | StrPath, *, data_dir: StrPath | None = None, fetch: bool = False
) -> Result:
    """Run a scenario's study. No output is written: pass the result to `write_outputs`.

    Args:
        scenario: A scenario file, or a `Scenario`.
        data_dir: The folder of fetched data, if not the usual one.
        fetch: First download what that folder lacks.

    Returns:
        The study's `Result`.

    Raises:
        InputError: The scenario or one of its files is wrong.
        MapperError: A download failed.

    Example:
        >>> run("examples/site-checks.toml").summary["study"]
        'site-checks'
    """
    workspace = open_workspace(scenario, data_dir)
    workspace.area = workspace.study.area(workspace)
    workspace.read_ahead()
    workspace.check_layers()
    if fetch:
        workspace.fetch([workspace.area])
    return with_locations(workspace.study.run(workspace), workspace)
