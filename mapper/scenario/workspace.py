"""The plug-in seam: layers, studies, and the workspace in which they meet."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from mapper.core.errors import InputError, suggest
from mapper.core.geodesy import Area
from mapper.core.second_process import elsewhere, has_second_process
from mapper.core.text import Text, joined, tr
from mapper.io.fetch.folder import DataFolder
from mapper.io.fetch.lookup import Fetched, Lookup
from mapper.io.fetch.settings import FetchSettings
from mapper.model.drawing import Drawing
from mapper.model.journal import Journal
from mapper.model.notes import Notes
from mapper.model.result import Result
from mapper.model.settings import FileSettings, Settings, record_assumptions, warn_of_idle
from mapper.model.sites import Site
from mapper.scenario.loading import Scenario, load_scenario
from mapper.scenario.registry import LAYERS, STUDIES, installed, load_plugin

StrPath = str | os.PathLike[str]
SiteType = TypeVar("SiteType", bound=Site)

# [[radar]] is the inline form of the [radars] layer's table.
_CORE_TABLES = ("study", "radar", "fetch")
_READ_AHEAD = ("roads", "boundaries")  # in the order that they are needed
_FETCH_KEYS = {"households": "mesh_m", "boundaries": "boundaries_year", "terrain": "terrain_zoom"}


class Layer(ABC):
    """Owns the scenario table that bears its name in the entry points `pawr_mapper.layers`.

    Attributes:
        settings: The `Settings` of that table, which `load` receives checked.
        always: Draw the layer even when the scenario lacks its table.

    Example:
        >>> class Schools(Layer):
        ...     def load(self, settings, workspace):
        ...         (path,) = workspace.files("schools", settings.path, [".geojson"])
        ...         return geopandas.read_file(path)
        ...
        ...     def draw(self, data, workspace):
        ...         yield Features(name="schools", title=Text("Schools"), frame=data)
    """

    settings: ClassVar[type[Settings]] = FileSettings
    always: ClassVar[bool] = False  # drawn even when the scenario lacks its table

    @abstractmethod
    def load(self, settings: Any, workspace: "Workspace") -> Any:
        """Read this layer's data for `workspace.area`."""

    @abstractmethod
    def draw(self, data: Any, workspace: "Workspace") -> Iterable[Drawing]:
        """Describe how to draw what `load` returned."""


class Study(ABC):
    """A kind of study in the entry points `pawr_mapper.studies`, chosen by `[study] kind`.

    Attributes:
        tables: The scenario tables that it reads, beyond the layers'.

    Example:
        >>> class Count(Study):
        ...     def area(self, workspace):
        ...         return Area.around((s.lon, s.lat, 5000) for s in workspace.sites(Radar))
        ...
        ...     def run(self, workspace):
        ...         return Result(
        ...             kind="count",
        ...             title=Text("Radars"),
        ...             values={"count": len(workspace.sites(Radar))},
        ...             notes=workspace.notes,
        ...             bounds=workspace.area.bounds,
        ...         )
        >>> Count().run(Workspace(load_scenario("examples/saitama.toml"))).summary["count"]
        1
    """

    tables: ClassVar[Collection[str]] = ()  # the scenario tables it reads, beyond the layers'

    @abstractmethod
    def area(self, workspace: "Workspace") -> Area:
        """Check the study's settings and say what ground it needs. Only sites can load yet."""

    @abstractmethod
    def run(self, workspace: "Workspace") -> Result:
        """Do the study. `workspace.area` is set."""


class StudySettings(Settings):
    kind: str = "dishes"
    title: str | None = None


class Workspace:
    """One run of a scenario: its study, its notes, and its layers, each loaded once on demand.

    Layers and studies are handed one. Make your own only to test them.

    Args:
        scenario: The `Scenario` to run.
        data_dir: The folder of fetched data, if not the usual one.

    Raises:
        InputError: The scenario has an unknown table or kind of study. The methods raise it
            for a wrong key or file.

    Example:
        >>> workspace = Workspace(load_scenario("examples/saitama.toml"))
        >>> [radar.name for radar in workspace.sites(Radar)]
        ['Saitama University']
    """

    def __init__(self, scenario: Scenario, data_dir: Path | None = None) -> None:
        self.scenario = scenario
        self.data_folder = DataFolder.locate(data_dir)
        self.fetch_settings = scenario.settings("fetch", FetchSettings)
        self.notes = Notes(warnings=list(scenario.warnings))
        self.site_type: type[Site] = Site
        self._data: dict[str, Any] = {}
        self._ahead: dict[str, Callable[[], tuple[Any, list[Drawing], Journal]]] = {}
        self._drawn: dict[str, list[Drawing]] = {}  # by the second process
        self.gaps: dict[str, Text] = {}  # why a layer's fetched data could not be used
        self.in_tiles = False  # the command can take the terrain part by part, from `Terrain.over`
        self._area: Area | None = None
        self._heading = scenario.settings("study", StudySettings)
        self.kind = self._heading.kind
        self.study: Study = load_plugin(STUDIES, self.kind, f"{scenario.name}, [study] kind")()
        self._refuse_unknown_tables()

    @property
    def area(self) -> Area:
        """The study's own area, unless a command has set another before loading layers."""
        if self._area is None:
            self._area = self.study.area(self)
        return self._area

    @area.setter
    def area(self, area: Area) -> None:
        self._area = area

    def title(self, default: Text) -> Text:
        return Text(self._heading.title) if self._heading.title else default

    def sites(self, site_type: type[SiteType]) -> tuple[SiteType, ...]:
        """The scenario's radars. A study that needs more keys passes its own subclass of Site."""
        if site_type is not self.site_type:
            self.site_type = site_type
            self._data.pop("radars", None)
        return tuple(self.data("radars"))

    def data(self, name: str) -> Any:
        """What the named layer loads: the scenario's files, or else fetched ones."""
        if name not in self._data:
            layer = self._layer(name)
            settings = self.scenario.settings(name, layer.settings)
            fetched = self._fetched(name) if name in self.layers_to_fetch() else None
            settings = fetched.fill_in(settings) if fetched else settings
            with fetched.explaining_damage() if fetched else nullcontext():
                self._data[name] = self._load(name, layer, settings)
            record_assumptions(self.notes, name, settings)
            self._warn_of_idle_keys(name, settings)
        return self._data[name]

    def read_ahead(self) -> None:
        """Have the second process read and draw the slowest of our layers, once the area is set."""
        for name in _READ_AHEAD:
            named = name in self.scenario.tables and name not in self.layers_to_fetch()
            if named and has_second_process() and self._is_ours(name):
                self._ahead[name] = elsewhere(_load_alone, self.scenario, self.area, name)

    def loaded(self, name: str) -> Any:
        """What `data` has already loaded, or else None."""
        return self._data.get(name)

    def layers_to_fetch(self) -> list[str]:
        """The layers that are left to the data folder."""
        tables = self.scenario.tables
        return [
            name
            for name in dict.fromkeys(self.fetch_settings.layers)
            if not (isinstance(tables.get(name), Mapping) and tables[name].get("path") is not None)
        ]

    def fetch(self, areas: Sequence[Area]) -> None:
        """Download what the data folder lacks of these areas."""
        from mapper.io.fetch.download import fetch_data  # httpx loads only when asked for

        layers, settings = self.layers_to_fetch(), self.fetch_settings
        fetch_data(self.data_folder, settings, layers, areas, self.scenario.name)

    def files(
        self, role: str, spec: str | Sequence[str], suffixes: Collection[str], credit: str = ""
    ) -> list[Path]:
        """Resolve a `path` key, and list the files among the result's inputs."""
        paths = self.scenario.files(spec, f"[{role}] path", suffixes)
        for path in paths:
            self.notes.add_input(role, path, credit)
        return paths

    def check_layers(self) -> None:
        """Refuse a wrong key in any layer's table before the slow work starts."""
        for name in installed(LAYERS).keys() & self.scenario.tables.keys():
            self.scenario.settings(name, self._layer(name).settings)

    def drawings(self, without: Collection[str] = ()) -> tuple[Drawing, ...]:
        """The drawings of every layer in use, less the layers named."""
        drawings: list[Drawing] = []
        for name in installed(LAYERS):
            if name not in without and self._in_use(name):
                data = self.data(name)
                drawn = self._drawn.get(name)
                drawings.extend(self._layer(name).draw(data, self) if drawn is None else drawn)
        return tuple(drawings)

    def _load(self, name: str, layer: Layer, settings: Settings) -> Any:
        if name not in self._ahead:
            return layer.load(settings, self)
        data, self._drawn[name], journal = self._ahead.pop(name)()
        journal.replay(self.notes)
        return data

    def _is_ours(self, name: str) -> bool:
        return installed(LAYERS)[name].module.startswith("layers.")

    def _warn_of_idle_keys(self, name: str, settings: Settings) -> None:
        """Our own layers' keys all describe files. A plug-in's may act without any."""
        if self._is_ours(name) and isinstance(settings, FileSettings) and settings.path is None:
            reason = tr("{key} is not given", key="path")
            warn_of_idle(self.notes, f"[{name}]", settings, type(settings).model_fields, reason)
        elif name in _FETCH_KEYS and name not in self.layers_to_fetch():
            reason = tr("[{layer}] is not fetched", layer=name)
            warn_of_idle(self.notes, "[fetch]", self.fetch_settings, [_FETCH_KEYS[name]], reason)

    def _fetched(self, name: str) -> Fetched | None:
        lookup = Lookup(
            self.data_folder,
            self.fetch_settings,
            lambda: self.area,
            self.notes,
            lambda: self.data("radars"),
            self.gaps,
        )
        return lookup.find(name)

    def _layer(self, name: str) -> Layer:
        return load_plugin(LAYERS, name, f"{self.scenario.name}, [{name}]")()

    def _in_use(self, name: str) -> bool:
        if name in self.scenario.tables or name in self._data:
            return True
        try:
            return self._layer(name).always
        except InputError as error:
            # A broken plug-in that nobody asked for must not stop the study.
            self.notes.warn(error.text)
            return False

    def _refuse_unknown_tables(self) -> None:
        known = {*_CORE_TABLES, *installed(LAYERS), *self.study.tables}
        for table, content in self.scenario.tables.items():
            if table in known:
                continue
            if isinstance(content, Mapping | list):
                problem = tr("unknown table [{table}].", table=table)
                raise InputError(joined([problem, suggest(table, known)])).at(self.scenario.name)
            raise InputError(
                "the key {table!r} stands outside any table. Move it below its heading, such as "
                "[[radar]] or [study].",
                table=table,
            ).at(self.scenario.name)


def _load_alone(scenario: Scenario, area: Area, name: str) -> tuple[Any, list[Drawing], Journal]:
    workspace = Workspace(scenario)
    workspace.area, workspace.notes = area, (journal := Journal())
    layer = workspace._layer(name)
    data = layer.load(scenario.settings(name, layer.settings), workspace)
    return data, list(layer.draw(data, workspace)), journal


def open_workspace(scenario: Scenario | StrPath, data_dir: StrPath | None = None) -> Workspace:
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    return Workspace(scenario, None if data_dir is None else Path(data_dir))
