"""pawr-mapper's public API: the names in `__all__` here and in `mapper.plugin`.

Every other module is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mapper.api import run
    from mapper.errors import InputError, MapperError, OutputError
    from mapper.export.outputs import write_outputs
    from mapper.planning.comparison import compare
    from mapper.planning.mitigation import mitigate
    from mapper.planning.screening import screen
    from mapper.planning.sweeps import sweep
    from mapper.result import Result
    from mapper.scenario import Scenario, load_scenario

# Imported on first use, so that `pawr-mapper --help` does not load the geospatial stack.
_HOMES = {
    "InputError": "mapper.errors",
    "MapperError": "mapper.errors",
    "OutputError": "mapper.errors",
    "Result": "mapper.result",
    "Scenario": "mapper.scenario",
    "load_scenario": "mapper.scenario",
    "run": "mapper.api",
    "compare": "mapper.planning.comparison",
    "mitigate": "mapper.planning.mitigation",
    "screen": "mapper.planning.screening",
    "sweep": "mapper.planning.sweeps",
    "write_outputs": "mapper.export.outputs",
}

__all__ = [
    "InputError",
    "MapperError",
    "OutputError",
    "Result",
    "Scenario",
    "compare",
    "load_scenario",
    "mitigate",
    "run",
    "screen",
    "sweep",
    "write_outputs",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mapper' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
