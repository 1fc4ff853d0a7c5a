"""Reads vector files into longitude and latitude, with valid shapes."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from types import ModuleType

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import field_validator

from mapper.core.arrays import Floats
from mapper.core.errors import InputError, suggest
from mapper.core.geodesy import LONLAT, Bounds
from mapper.core.limits import MAX_ROWS
from mapper.core.text import Text, joined, tr
from mapper.io.formats.crs import bounds_in, parse_crs, settle_crs
from mapper.io.formats.decoding import check_rows
from mapper.io.formats.osm import read_osm_xml
from mapper.io.formats.plane_axes import is_plane_zone, warn_of_exchanged_axes
from mapper.io.formats.vector_files import LAYER_SUFFIXES, VectorFile, side_layers, vector_files
from mapper.model.notes import Notes
from mapper.model.settings import FileSettings, warn_of_idle

VECTOR_SUFFIXES = (*LAYER_SUFFIXES, ".zip")
POINTS, LINES, POLYGONS = 0, 1, 2  # dimensions
_KINDS = {POINTS: "point", LINES: "line", POLYGONS: "polygon"}
_ROAD_TITLE = re.compile("(?<!rail)road|highway|street|道路", re.IGNORECASE)
_BATCH_FEATURES = 200_000
_BYTES = "ISO-8859-1"  # a character for each byte


class _NoShapesError(InputError):
    pass


class VectorSettings(FileSettings):
    layer: str | None = None  # in a GeoPackage or zip that holds several
    crs: str | None = None  # in place of the file's own
    swap_xy: bool = False  # the file has northing or latitude first

    @field_validator("crs")
    @classmethod
    def _is_known(cls, crs: str | None) -> str | None:
        return crs and parse_crs(crs).srs


@dataclass(frozen=True)
class _Layer:
    file: VectorFile
    title: str  # as the user knows it
    index: int


def read_vector(
    path: Path,
    notes: Notes,
    settings: VectorSettings | None = None,
    kinds: Collection[int] = (POINTS, LINES, POLYGONS),
    within: Bounds | None = None,
    needed: Callable[[str], object] | None = None,
) -> gpd.GeoDataFrame:
    """The features of the given kinds. Those outside `within` may be skipped, as may the columns
    that are not `needed`.
    """
    settings = settings or VectorSettings()

    def unwanted(stems: list[str]) -> set[str]:
        if settings.layer in stems:
            return set(stems) - {settings.layer}
        return set() if settings.layer else side_layers(stems, set(kinds) == {LINES})

    with vector_files(path, unwanted) as files:
        if files[0].path.suffix.lower() in (".osm", ".pbf"):
            reason = tr("it is OpenStreetMap's own format")
            warn_of_idle(notes, path.name, settings, ("crs", "layer", "swap_xy"), reason)
            frames = [_osm_roads(file, notes) for file in files]
        else:
            layers = _choose(files, path.name, kinds, settings.layer)
            frames = [_read(layer, settings, within, notes, needed=needed) for layer in layers]
    frame = _sound(pd.concat(frames, ignore_index=True), path.name, kinds, notes)
    frame.attrs = frames[0].attrs
    check_axes(frame, path.name, notes)
    return frame


def check_axes(
    frame: gpd.GeoDataFrame, name: str, notes: Notes, households: Floats | None = None
) -> None:
    """Warn where a frame from `read_vector` seems mirrored. Its households are further evidence."""
    if (crs := frame.attrs.get("plane_zone")) and len(frame):
        corners = shapely.bounds(frame.geometry.to_numpy())
        warn_of_exchanged_axes(name, crs, (corners[:, :2] + corners[:, 2:]) / 2, notes, households)


def read_in_batches(
    path: Path, notes: Notes, settings: VectorSettings, kinds: Collection[int], within: Bounds
) -> Iterator[gpd.GeoDataFrame]:
    """Like `read_vector`, for a layer too long to hold at once. An empty one yields nothing."""
    with vector_files(path) as files, suppress(_NoShapesError):
        for layer in _choose(files, path.name, kinds, settings.layer):
            size = None if layer.file.is_json else _BATCH_FEATURES
            for start in count(0, _BATCH_FEATURES):
                frame = _read(layer, settings, within, notes, start, size)
                if len(frame):
                    yield _sound(frame, path.name, kinds, notes)
                if size is None or len(frame) < size:
                    break


def column_text(frame: pd.DataFrame, column: str) -> pd.Series:
    """A column as trimmed text: empty where it has no value, or the frame has no such column."""
    if column not in frame:
        return pd.Series("", index=frame.index, dtype=str)
    which, values = pd.factorize(frame[column])  # few are distinct; -1 marks a missing one
    suffix = ".0" if values.dtype.kind == "f" else ""
    texts = np.array(
        [*(str(value).strip().removesuffix(suffix) for value in values.tolist()), ""], object
    )
    return pd.Series(texts[which], frame.index, dtype=str)


@contextmanager
def _gdal(name: str) -> Iterator[ModuleType]:
    """Yields pyogrio, which loads only now: often it is the second process that reads."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # on measures, open rings and ids: all dealt with
            yield pyogrio
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.GEOSException) as error:
        reason = tr("unknown format") if "not recognized" in str(error) else str(error)
        raise InputError(
            "{name} cannot be read as map data ({reason}). Download or export it again, as a "
            "GeoPackage, a shapefile or GeoJSON.",
            name=name,
            reason=reason,
        ) from None


def _choose(
    files: list[VectorFile], name: str, kinds: Collection[int], title: str | None
) -> list[_Layer]:
    layers = []
    for file in files:
        if file.is_one_json_layer():
            layers.append(_Layer(file, file.stem, 0))
            continue
        with _gdal(file.name) as pyogrio:
            listed = pyogrio.list_layers(file.path)
        for index, (own_title, shape) in enumerate(listed):
            kind = next((k for k, word in _KINDS.items() if word in str(shape).lower()), None)
            if shape is not None and (kind is None or kind in kinds):
                by_file = len(listed) == 1 and file.path.suffix.lower() != ".gpkg"
                layers.append(_Layer(file, file.stem if by_file else own_title, index))
    if not layers:
        raise _none_of(name, kinds)
    titles = [layer.title for layer in layers]
    if title is not None:
        if title not in titles:
            problem = tr("{name} has no layer {title!r}.", name=name, title=title)
            raise InputError(joined([problem, suggest(title, titles)]))
        return [layer for layer in layers if layer.title == title]
    side = side_layers(titles, set(kinds) == {LINES})
    layers = [layer for layer in layers if layer.title not in side]
    if len(layers) > 1:
        roads = (title for title in titles if LINES in kinds and _ROAD_TITLE.search(title))
        raise InputError(
            "{name} holds several layers: {titles}. Choose one in the scenario, such as layer = "
            '"{title}".',
            name=name,
            titles=", ".join(titles),
            title=next(roads, titles[0]),
        )
    return layers


def _read(
    layer: _Layer,
    settings: VectorSettings,
    within: Bounds | None,
    notes: Notes,
    skip: int = 0,
    most: int | None = None,
    needed: Callable[[str], object] | None = None,
) -> gpd.GeoDataFrame:
    file, stated = layer.file, settings.crs
    # GDAL is slow to convert CP932, and does it for every cell, although most repeat.
    as_bytes = file.encoding == "CP932"
    options: dict[str, object] = {
        "layer": layer.index,
        "encoding": _BYTES if as_bytes else file.encoding,
    }

    def turned(box: Iterable[float]) -> Bounds:
        west, south, east, north = box
        return Bounds(south, west, north, east) if settings.swap_xy else Bounds(*box)

    with _gdal(file.name) as pyogrio:
        info = {} if file.is_json else pyogrio.read_info(file.path, **options)
        check_rows(file.name, info.get("features", 0), MAX_ROWS)
        options |= {"force_2d": True, "on_invalid": "fix"}
        options |= {"skip_features": skip, "max_features": most}
        if needed and info:
            # A name beyond ASCII may not be decoded yet.
            options["columns"] = [n for n in info["fields"] if not n.isascii() or needed(n)]
        if within is None or info.get("total_bounds") is None or info["features"] < 1:
            frame = pyogrio.read_dataframe(file.path, **options)
            check_rows(file.name, len(frame), MAX_ROWS)
            if not np.isfinite(frame.total_bounds).all():
                raise _NoShapesError(
                    "{file} holds no shapes. Export it again, with its features.", file=file.name
                )
            crs = settle_crs(file.name, stated or frame.crs, turned(frame.total_bounds), notes)
        else:
            crs = settle_crs(file.name, stated or info["crs"], turned(info["total_bounds"]), notes)
            box = turned(bounds_in(crs, within))
            frame = pyogrio.read_dataframe(file.path, bbox=tuple(box), **options)
    if as_bytes:
        frame = _from_cp932(frame)
    if settings.swap_xy:
        frame.geometry = frame.geometry.transform(lambda xy: xy[:, ::-1])
    frame = frame.set_crs(crs, allow_override=True).to_crs(LONLAT)
    if np.isinf(frame.total_bounds).any():
        raise InputError(
            "some coordinates are impossible in {crs}. Correct them.", crs=crs.name
        ).at(file.name)
    frame.attrs["plane_zone"] = crs if is_plane_zone(crs) else None
    return frame


def _from_cp932(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    def decoded(text: object) -> object:
        # A fixed-width field may cut its last character short.
        return text.encode(_BYTES).decode("cp932", "ignore") if isinstance(text, str) else text

    for name in frame.columns.drop(frame.geometry.name):
        if pd.api.types.is_string_dtype(kind := frame[name].dtype):
            which, texts = pd.factorize(frame[name])  # -1 marks a missing one
            values = np.array([*map(decoded, texts), None], object)[which]
            frame[name] = pd.Series(values, frame.index, kind)
    return frame.rename(columns=decoded)


def _osm_roads(file: VectorFile, notes: Notes) -> gpd.GeoDataFrame:
    if file.path.suffix.lower() == ".osm":
        frame = read_osm_xml(file.path, file.name, notes)
    else:
        with _gdal(file.name) as pyogrio:
            frame = pyogrio.read_dataframe(file.path, layer="lines", where="highway IS NOT NULL")
        frame["ref"] = column_text(frame, "other_tags").str.extract(r'"ref"=>"([^"]*)"')[0]
    if frame.empty:
        raise InputError(
            "{file} holds no roads. Give ways with a highway tag, and their nodes.", file=file.name
        )
    return frame


def _sound(
    frame: gpd.GeoDataFrame, name: str, kinds: Collection[int], notes: Notes
) -> gpd.GeoDataFrame:
    """Repair what is invalid, and count it and whatever is left out."""
    shapes = np.array(frame.geometry.to_numpy(), object)
    polygons = np.flatnonzero(shapely.get_dimensions(shapes) == POLYGONS)
    invalid = polygons[~shapely.is_valid(shapes[polygons])]
    if len(invalid):
        shapes[invalid] = shapely.make_valid(
            shapes[invalid], method="structure", keep_collapsed=False
        )
        frame = frame.set_geometry(gpd.GeoSeries(shapes, frame.index, LONLAT))
        notes.note("{name}: {count:,} invalid shapes were repaired.", name=name, count=len(invalid))
    kept = np.isin(shapely.get_dimensions(shapes), list(kinds)) & ~shapely.is_empty(shapes)
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    kept[owner[np.isnan(xy).any(axis=1)]] = False
    if kept.all():
        return frame
    if not kept.any():
        raise _none_of(name, kinds)
    notes.warn(
        "{name}: {count:,} features that are not sound {shapes} were left out.",
        name=name,
        count=(~kept).sum(),
        shapes=_in_words(kinds),
    )
    return frame[kept]


def _none_of(name: str, kinds: Collection[int]) -> InputError:
    return InputError(
        "{name} holds no {shapes}. Check that it is the right file.",
        name=name,
        shapes=_in_words(kinds),
    )


def _in_words(kinds: Collection[int]) -> Text:
    words = {POINTS: tr("points"), LINES: tr("lines"), POLYGONS: tr("polygons")}
    return joined([words[kind] for kind in kinds], tr(" or "))
