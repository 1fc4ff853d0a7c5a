"""The seam for propagation models."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from mapper.core.arrays import Flags, Floats
from mapper.core.errors import InputError
from mapper.core.text import tr
from mapper.model.notes import Notes
from mapper.model.settings import Settings, record_assumptions, validate
from mapper.model.sites import Site
from mapper.model.terrain import Terrain
from mapper.scenario.loading import Scenario
from mapper.scenario.registry import PROPAGATION, load_plugin
from mapper.scenario.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class Paths:
    """Geodesics from one site to many receivers.

    Args:
        site: Where they start.
        frequency_mhz: The transmitter's frequency.
        azimuth_deg: Of each path, clockwise from true north.
        distance_m: The length of each path.
        receiver_height_m: Above ground.
        terrain: Its `heights_m(lon, lat)` is NaN where unknown. None without terrain.
        sideways_m: How far a receiver may be moved to share a radial. 0 keeps its own path.

    Raises:
        InputError: From `required_terrain`, if there is none.

    Example:
        >>> import numpy
        >>> paths = Paths(
        ...     site=Site(lat=35.861, lon=139.609),
        ...     frequency_mhz=9425,
        ...     azimuth_deg=numpy.array([90.0]),
        ...     distance_m=numpy.array([5000.0]),
        ...     receiver_height_m=6,
        ...     terrain=None,
        ... )
    """

    site: Site
    frequency_mhz: float
    azimuth_deg: Floats
    distance_m: Floats
    receiver_height_m: float
    terrain: Terrain | None
    sideways_m: float = 0.0

    @property
    def required_terrain(self) -> Terrain:
        if self.terrain is None:
            raise InputError('This propagation model needs terrain. Add [terrain] path = "...".')
        return self.terrain


@dataclass(frozen=True)
class PathLoss:
    """What a propagation model returns: arrays with one value for each path.

    Args:
        excess_db: The loss beyond free space over the straight line from antenna to receiver.
        terrain_missing: Paths that cross unknown ground, which the model took as unshielded.
        takeoff_deg: The elevation at which each leaves the site, to the receiver or the horizon.

    Example:
        >>> import numpy
        >>> clear = PathLoss(numpy.zeros(3), numpy.zeros(3, bool), numpy.zeros(3))
    """

    excess_db: Floats
    terrain_missing: Flags
    takeoff_deg: Floats


class PropagationModel(ABC):
    """A model in the entry points `pawr_mapper.propagation`, chosen by `[propagation] model`.

    Args:
        options: The other keys of [propagation], checked against `settings`.

    Attributes:
        settings: The `Settings` of those keys.
        uses_terrain: A model without terrain is given the Report's shielding factor instead.

    Example:
        >>> class Haze(PropagationModel):
        ...     uses_terrain = False
        ...
        ...     def loss(self, paths):
        ...         zero = 0 * paths.distance_m
        ...         return PathLoss(paths.distance_m * 1e-5, zero.astype(bool), zero)
        >>> Haze(Settings()).max_gain_db
        0.0
    """

    settings: ClassVar[type[Settings]] = Settings
    uses_terrain: ClassVar[bool] = True

    def __init__(self, options: Any) -> None:
        self.options = options

    @property
    def max_gain_db(self) -> float:
        """The most by which a path can be stronger than free space. It widens the study area."""
        return 0.0

    @abstractmethod
    def loss(self, paths: Paths) -> PathLoss: ...

    def losses(self, paths: Paths, heights_m: Sequence[float]) -> list[PathLoss]:
        """The loss for each receiver height. Override it if they can share work."""
        return [self.loss(replace(paths, receiver_height_m=height_m)) for height_m in heights_m]

    def note(self, sites: Sequence[Site], notes: Notes) -> None:  # noqa: B027
        """Record what the model assumes for these sites, beyond its settings."""


@dataclass(frozen=True)
class Propagation:
    """The model in use, with the terrain that it runs over."""

    name: str
    model: PropagationModel
    terrain: Terrain | None

    @property
    def thread_safe(self) -> bool:
        """Whether several threads may call the model at once, which no plug-in need allow."""
        return type(self.model).__module__.startswith("mapper.propagation.")

    def drop_m(
        self, site: Site, azimuth_deg: Floats, distance_m: Floats, height_m: Floats | float
    ) -> Floats:
        """How far the antenna stands above receivers that are `height_m` above their ground.

        Without terrain the ground is level. A height above sea level then gives 0.
        """
        antenna_m = None
        with suppress(InputError):  # free space asks nothing of the terrain, which may be elsewhere
            antenna_m = self.terrain.antenna_asl_m(site) if self.terrain else None
        if self.terrain is None or antenna_m is None:
            level_m = (site.height_m - height_m) * (site.height_asl_m is None)
            return level_m + np.zeros(len(distance_m))
        from mapper.propagation.kernel import sample_points  # late, since it loads numba

        local = self.terrain.around(site.lon, site.lat, float(distance_m.max(initial=0)))
        azimuth_deg, distance_m = np.append(0.0, azimuth_deg), np.append(0.0, distance_m)
        heights_m, one_each = np.empty(len(distance_m)), np.arange(len(distance_m) + 1)
        sample_points(local, azimuth_deg, one_each, distance_m, heights_m)
        heights_m[np.isnan(heights_m)] = heights_m[0]
        return antenna_m - height_m - heights_m[1:]


def named_model(scenario: Scenario, default: str) -> tuple[str, PropagationModel]:
    """The model that [propagation] names, or else the default."""
    where = f"{scenario.name}, [propagation]"
    table = scenario.tables.get("propagation", {})
    if not isinstance(table, dict):
        raise InputError("{key} must be a table of keys and values.", key=tr("this")).at(where)
    name = str(table.get("model", default))
    kind = load_plugin(PROPAGATION, name, f"{where} model")
    options = {key: value for key, value in table.items() if key != "model"}
    return name, kind(validate(kind.settings, options, where, other_keys=["model"]))


def choose_propagation(workspace: Workspace) -> Propagation:
    """Delta-Bullington where there is terrain and free space where not, unless one is named."""
    scenario = workspace.scenario
    terrain = workspace.data("terrain")
    name, model = named_model(scenario, "free-space" if terrain is None else "delta-bullington")
    if model.uses_terrain and terrain is None:
        if gap := workspace.gaps.get("terrain"):
            raise InputError(
                'The model "{name}" needs terrain for the whole area. {gap}', name=name, gap=gap
            )
        raise InputError(
            '{scenario}, [propagation]: model = "{name}" needs terrain. Add [terrain] path = '
            '"...", run `pawr-mapper fetch`, or use "free-space".',
            scenario=scenario.name,
            name=name,
        )
    named = "model" in scenario.tables.get("propagation", {})
    label = tr("Propagation model")
    workspace.notes.assume("propagation.model", label, name, "user" if named else "ours")
    record_assumptions(workspace.notes, "propagation", model.options)
    model.note(workspace.data("radars"), workspace.notes)
    return Propagation(name, model, terrain)
