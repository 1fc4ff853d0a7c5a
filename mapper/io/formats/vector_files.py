"""Gets a vector file ready for GDAL: unzipped, complete, and with its text encoding known."""

import codecs
import hashlib
import json
import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from mapper.core.errors import InputError
from mapper.core.limits import MAX_VECTOR_BYTES
from mapper.io.formats.archives import open_zip
from mapper.io.formats.decoding import check_size, decode, read_bytes, unreadable

_JSON = (".geojson", ".topojson", ".json")
# A download often holds the same data in several formats. The first of these is read.
_BY_PREFERENCE = ((".shp",), (".gpkg",), (".fgb",), _JSON, (".kml",), (".osm", ".pbf"))
LAYER_SUFFIXES = tuple(suffix for group in _BY_PREFERENCE for suffix in group)
_NUMBER_ARRAYS = re.compile(rb"\[[-0-9.,\[\]\s]*\]")
_N03_DISSOLVED = re.compile("N03.*_(sub)?prefectures?", re.IGNORECASE)

_SAMPLE_BYTES = 8_000_000
_BLOCK_BYTES, _MOST_BLOCKS = 100_000, 8  # of that sample, with Japanese in them
_UTF8_OR_CP932 = ("utf", "65001", "932", "jis", "31j")


@dataclass(frozen=True)
class VectorFile:
    name: str  # for messages
    stem: str
    path: Path
    encoding: str | None  # None leaves it to GDAL

    @property
    def is_json(self) -> bool:
        """GDAL parses all of such a file each time that it is opened."""
        return self.path.suffix.lower() in _JSON

    def is_one_json_layer(self) -> bool:
        """Known several times sooner than GDAL would list it."""
        suffix = self.path.suffix.lower()
        if suffix == ".topojson" and self.path.stat().st_size < _SAMPLE_BYTES:
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                without_arcs = _NUMBER_ARRAYS.sub(b"0", self.path.read_bytes())
                return len(json.loads(without_arcs)["objects"]) == 1
        return suffix == ".geojson"


def side_layers(titles: Collection[str], for_roads: bool = False) -> set[str]:
    """The layers of a known download that come along with the one that is meant.

    From 2024 N03 holds the same ground again, dissolved. Geofabrik adds railways, rivers and more.
    """
    side = {title for title in titles if _N03_DISSOLVED.fullmatch(title)}
    if for_roads:
        side |= {title for title in titles if re.match("gis[._]osm_(?!roads)", title)}
    return side if side < set(titles) else set()


@contextmanager
def vector_files(
    path: Path, unwanted: Callable[[list[str]], Collection[str]] = lambda stems: ()
) -> Iterator[list[VectorFile]]:
    """The file itself, or each dataset in a zip but those whose stems are `unwanted`."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            check_size(path.name, path.stat().st_size, MAX_VECTOR_BYTES)
            if path.suffix.lower() in (".zip", ".kmz"):
                files = _unzipped(path, Path(scratch), unwanted)
            else:
                local = _plainly_named(path, Path(scratch))
                files = [_ready(local, path.name, path.stem, Path(scratch))]
        except OSError as error:
            raise unreadable(path, error) from None
        yield files


def _plainly_named(path: Path, scratch: Path) -> Path:
    """pyogrio takes a path that holds "!" or ";" for an address, so it is given a copy."""
    from pyogrio.util import vsi_path

    if vsi_path(str(path)) == str(path):
        return path
    for file in path.parent.iterdir():
        if file.stem == path.stem and file.is_file():
            shutil.copyfile(file, scratch / f"copy{file.suffix}")
    return scratch / f"copy{path.suffix}"


def _unzipped(
    path: Path, scratch: Path, unwanted: Callable[[list[str]], Collection[str]]
) -> list[VectorFile]:
    files = {}
    with open_zip(path, path.name, streamed=True) as archive:
        members = next(filter(None, map(archive.members, _BY_PREFERENCE)), [])
        left = unwanted([member.stem for member in members])
        archive.check_whole(without=left)
        members = [member for member in members if member.stem not in left]
        if not members:
            raise InputError(
                "{path} holds no shapefile, GeoPackage or GeoJSON file. Give one of those.",
                path=path.name,
            )
        for member in members:
            file = archive.extract(member, Path(mkdtemp(dir=scratch)))
            name = path.name if len(members) == 1 else f"{path.name} ({member})"
            # MLIT ships one shapefile twice, in the folders Shift-JIS and UTF-8.
            with file.open("rb") as shapes:
                key = member.name, hashlib.file_digest(shapes, "sha256").digest()
            files[key] = _ready(file, name, member.stem, scratch)
    return list(files.values())


def _ready(path: Path, name: str, stem: str, scratch: Path) -> VectorFile:
    suffix = path.suffix.lower()
    if suffix == ".shp":
        with path.open("rb") as file:  # GDAL reads the missing part as features without shapes
            stated_bytes = 2 * int.from_bytes(file.read(28)[24:], "big")
        if path.stat().st_size < stated_bytes:
            raise InputError(
                "{name} is cut short or no shapefile. Download or copy it again.", name=name
            )
        return VectorFile(name, stem, path, _shapefile_encoding(path, name))
    if suffix in _JSON:
        _check_json(path, name)
    is_text = suffix in (*_JSON, ".kml")
    return VectorFile(name, stem, _as_utf8(path, name, scratch) if is_text else path, None)


def _shapefile_encoding(path: Path, name: str) -> str | None:
    """From the text itself: without a .cpg GDAL reads CP932 as Latin-1, with no error."""
    beside = {
        suffix: file
        for suffix in (".shx", ".dbf", ".cpg")
        for file in (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
        if file.is_file()
    }
    for suffix in (".shx", ".dbf"):
        if suffix not in beside:
            raise InputError(
                "its {suffix} file is missing. Keep it beside the .shp file.", suffix=suffix
            ).at(name)
    stated = beside[".cpg"].read_text("latin-1").strip().lower() if ".cpg" in beside else ""
    if stated and not any(word in stated for word in _UTF8_OR_CP932):
        return None
    with beside[".dbf"].open("rb") as file:
        data = file.read(_SAMPLE_BYTES)
    body = int.from_bytes(data[8:10], "little")
    text = b" ".join(
        [*(data[start : start + 11] for start in range(32, body - 1, 32)), data[body:]]
    )
    if text.isascii():
        return "UTF-8" if "utf" in stated or "65001" in stated else "CP932"
    blocks = (text[start : start + _BLOCK_BYTES] for start in range(0, len(text), _BLOCK_BYTES))
    text = b"".join(islice((block for block in blocks if not block.isascii()), _MOST_BLOCKS))
    # A fixed-width field may cut a character short, so a few errors prove nothing.
    return min(("UTF-8", "CP932"), key=lambda code: text.decode(code, "replace").count("\ufffd"))


def _check_json(path: Path, name: str) -> None:
    with path.open("rb") as file:
        start = file.read(4096)
        # GDAL goes by content, and would follow the links in another format of this name.
        if not start.translate(None, b"\0\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b"{"):
            raise InputError(
                "{name} is not GeoJSON or TopoJSON. Download or export it again.", name=name
            )


def _as_utf8(path: Path, name: str, scratch: Path) -> Path:
    with path.open("rb") as file:
        start = file.peek()
        # GDAL takes a byte-order mark in GeoJSON, but not in TopoJSON.
        is_topojson = path.suffix.lower() == ".topojson" or b'"Topology"' in start
        marked = is_topojson and start.startswith(codecs.BOM_UTF8)
        try:
            chunks = codecs.iterdecode(iter(lambda: file.read(_SAMPLE_BYTES), b""), "utf-8")
            if not marked and all("\0" not in chunk for chunk in chunks):
                return path
        except UnicodeDecodeError:
            pass
    copy = Path(mkdtemp(dir=scratch), f"copy{path.suffix}")
    text = decode(read_bytes(path), name)
    copy.write_text(re.sub(r"\A<\?xml[^>]*>", "", text), "utf-8")  # less its stated encoding
    return copy
