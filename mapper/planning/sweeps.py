"""Dishes and cost against one radar's frequency, EIRP and mast height."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mapper import drawing
from mapper.api import StrPath
from mapper.drawing import Features, Level, Style, typed_frame
from mapper.errors import InputError
from mapper.geodesy import ring
from mapper.ground.sites import Radar, changed
from mapper.notes import Notes
from mapper.planning.common import COST, DAMAGE_COLUMNS, DISHES, Subject, open_subject
from mapper.progress import track
from mapper.propagation.base import PathLoss
from mapper.radio.link_budget import BS
from mapper.result import Cell, Column, Figure, LineChart, Result, Series, Table
from mapper.scenario import Scenario
from mapper.study.caveats import note_caveats, note_placeholders
from mapper.study.coverage import warn_of_gaps
from mapper.study.exposure import Links
from mapper.study.receivers import Receivers, services_hit
from mapper.study.separation import channel_names, frequency_standing, widest_ring_m
from mapper.study.settings import CS_MODEL
from mapper.study.setup import Setup, load_setup, study_area
from mapper.study.survey import Damage, Survey
from mapper.text import Text

FREQUENCIES_MHZ = (*range(9300, 9501, 5), *range(9705, 9796, 5))
EIRP_OFFSETS_DB = range(-12, 7, 2)
HEIGHTS_M = (10, 15, 20, 30, 40, 50, 75, 100)
MOST_VALUES = 2000

# Over this span, path loss is worked out at the two ends and interpolated, to about 0.01 dB.
_BAND_RATIO = 1.06
_BAND_GAP_MHZ = 100  # a chart's line breaks at a wider gap

_LABELS = {
    "frequency_mhz": Text("Frequency, MHz", "周波数 (MHz)"),
    "eirp_dbw": Text("EIRP, dBW", "EIRP (dBW)"),
    "height_m": Text("Mast height, m", "アンテナの地上高 (m)"),
}
_STANDINGS = {
    "measured": Text("measured", "実測"),
    "interpolated": Text("interpolated", "内挿"),
    "held": Text("held past the table", "表の範囲外"),
    "band": Text("one figure for the band", "帯域で一律"),
    "worst": Text("worst row", "最悪値"),
    "none": Text("nothing hit", "干渉なし"),
}


@dataclass(frozen=True)
class _Point:
    value: float
    radar: Radar
    damage: Damage
    ring_m: float
    standing: str  # a key of _STANDINGS


def sweep(
    scenario: Scenario | StrPath,
    *,
    frequencies_mhz: Sequence[float] | None = None,
    eirps_dbw: Sequence[float] | None = None,
    heights_m: Sequence[float] | None = None,
    radar: str | None = None,
    data_dir: StrPath | None = None,
) -> Result:
    """Vary one value at a time. With no list given, all three run over their usual ranges."""
    subject = open_subject(scenario, radar, data_dir)
    workspace, own = subject.workspace, subject.radar
    asked = dict(zip(_LABELS, (frequencies_mhz, eirps_dbw, heights_m), strict=True))
    variants = {
        key: _variants(own, key, values) for key, values in asked.items() if values is not None
    } or _usual_variants(own)
    everything = [*subject.radars, *(each for group in variants.values() for each in group)]
    workspace.area = study_area(workspace, everything)
    setup = load_setup(workspace, subject.radars)
    curves, missing = {}, 0.0
    for key, group in variants.items():
        curves[key], households = _curve(setup, subject, key, group)
        missing = max(missing, households)
    notes = workspace.notes
    note_caveats(setup, subject.radars, missing, notes)
    warn_of_gaps(setup.households, workspace.area.geometry, notes)
    _note_curves(curves, setup, notes)
    note_placeholders(notes)
    tables = {key: _table(key, points) for key, points in curves.items()}
    return Result(
        kind="sweep",
        title=Text(f"What to change at {own.name}", f"諸元による台数と費用の変化：{own.name}"),
        values={
            "radar": own.name,
            "sweeps": {key: table.records() for key, table in tables.items()},
        },
        notes=notes,
        bounds=workspace.area.bounds,
        figures=tuple(_cheapest(curves.get("frequency_mhz", []))),
        tables=tuple(tables.values()),
        charts=tuple(chart for key, points in curves.items() for chart in _charts(key, points)),
        drawings=(*workspace.drawings(), _rings(curves)),
    )


def _variants(radar: Radar, key: str, values: Sequence[float]) -> list[Radar]:
    if not 0 < len(values) <= MOST_VALUES:
        raise InputError(f"Sweep of {key}: give 1 to {MOST_VALUES:,} values.")
    return [changed(radar, f"Sweep of {key}", **{key: value}) for value in sorted(set(values))]


def _usual_variants(radar: Radar) -> dict[str, list[Radar]]:
    eirps_dbw = [round(radar.eirp_dbw + offset_db, 6) for offset_db in EIRP_OFFSETS_DB]
    return {
        "frequency_mhz": _variants(radar, "frequency_mhz", FREQUENCIES_MHZ),
        "eirp_dbw": [radar.model_copy(update={"eirp_dbw": eirp_dbw}) for eirp_dbw in eirps_dbw],
        "height_m": _variants(radar, "height_m", HEIGHTS_M),
    }


def _curve(
    setup: Setup, subject: Subject, key: str, variants: list[Radar]
) -> tuple[list[_Point], float]:
    """One survey serves the whole curve. Also returns the households that lack terrain."""
    radio, height_m = setup.radio, setup.dishes.height_m.central
    widest = max(variants, key=radio.reach_m)
    survey = Survey(setup, subject.network_with(widest))
    base = survey.links[subject.number]
    paths: dict[float, PathLoss] = {}

    def path_at(frequency_mhz: float) -> PathLoss:
        if frequency_mhz not in paths:
            tuned = widest.model_copy(update={"frequency_mhz": frequency_mhz})
            paths[frequency_mhz] = radio.path_loss(replace(base, radar=tuned), height_m)
        return paths[frequency_mhz]

    def path_for(links: Links) -> PathLoss:
        if key == "height_m":
            return radio.path_loss(links, height_m)
        frequency_mhz = links.radar.frequency_mhz
        low_mhz, high_mhz = _band(frequency_mhz, [each.frequency_mhz for each in variants])
        low, high = path_at(low_mhz), path_at(high_mhz)
        weight = (frequency_mhz - low_mhz) / ((high_mhz - low_mhz) or 1)
        return replace(low, excess_db=low.excess_db + weight * (high.excess_db - low.excess_db))

    points = []
    for radar in track(variants, _LABELS[key].en, len(variants)):
        links = replace(base, radar=radar)
        if key == "frequency_mhz":
            links = radio.links(radar, base.lon, base.lat, base.bearings)
        exposures = survey.with_exposure(subject.number, radio.expose(links, path_for(links)))
        points.append(
            _Point(
                getattr(radar, key),
                radar,
                survey.damage(exposures),
                widest_ring_m(radar, radio.receivers),
                _standing(radio.receivers, radar.frequency_mhz),
            )
        )
    return points, survey.terrain_missing_households(exposures)


def _band(frequency_mhz: float, ascending_mhz: list[float]) -> tuple[float, float]:
    """The ends of the run of nearby frequencies that holds this one."""
    low_mhz = high_mhz = ascending_mhz[0]
    for each_mhz in ascending_mhz:
        if each_mhz > _BAND_RATIO * low_mhz:
            if each_mhz > frequency_mhz:
                break
            low_mhz = each_mhz
        high_mhz = each_mhz
    return low_mhz, high_mhz


def _standing(receivers: Receivers, frequency_mhz: float) -> str:
    """The least sure among the models that are hit."""
    hit = services_hit(frequency_mhz)
    if not hit:
        return "none"
    if receivers.worst_case:
        return "worst"
    if BS not in hit and len(receivers.cuts[CS_MODEL]) == 1:
        return "band"
    models = [name for name in receivers.names if (name != CS_MODEL) == (BS in hit)]
    standings = {frequency_standing(receivers, name, frequency_mhz) for name in models}
    return max(standings, key=list(_STANDINGS).index)


def _note_curves(curves: dict[str, list[_Point]], setup: Setup, notes: Notes) -> None:
    points = curves.get("frequency_mhz", [])
    if count := sum(point.standing in ("interpolated", "held") for point in points):
        notes.warn(
            f"S+D was not measured at {count} of the {len(points)} frequencies. They are marked, "
            "and the real response between measurements may differ.",
            f"{len(points)} 周波数のうち {count} 点はS+Dの実測がありません（図表に明記）。"
            "実測点の間の実際の特性は異なるおそれがあります。",
        )
    if setup.households.estimated and any(0 < point.ring_m < 10_000 for point in points):
        notes.warn(
            "Some frequencies have rings under 10 km, where the built-in estimate is useless.",
            "離隔円が10 km未満になる周波数では、内蔵の推計は役に立ちません。",
        )
    if "height_m" in curves and not setup.uses_terrain:
        notes.warn(
            "In free space the mast's height shields nothing. Add terrain to study it.",
            "自由空間ではアンテナ高による遮蔽の差は出ません。標高データを追加してください。",
        )


def _cheapest(points: list[_Point]) -> Iterator[Figure]:
    for service in ("BS", "CS"):
        hitting = [point for point in points if channel_names(point.value, service)]
        if best := min(hitting, key=lambda point: point.damage.cost_yen, default=None):
            standing = _STANDINGS[best.standing]
            yield Figure(
                Text(
                    f"Least cost where {service} is hit (estimate)",
                    f"{service}に干渉する帯域での最小費用（推計）",
                ),
                best.damage.cost_yen,
                "yen",
                note=Text(
                    f"at {best.value:g} MHz; S+D: {standing.en}",
                    f"{best.value:g} MHz、S+D: {standing.ja}",
                ),
            )


def _table(key: str, points: list[_Point]) -> Table:
    columns = (
        Column(key, _LABELS[key], 1),
        *DAMAGE_COLUMNS,
        Column("widest_ring_m", Text("Widest ring, m", "最大の離隔距離 (m)"), 0),
        Column("channels", Text("Channels hit", "干渉するチャンネル")),
        Column("s_plus_d", Text("S+D")),
    )
    rows: list[list[Cell]] = [
        [
            point.value,
            *point.damage.rounded().values(),
            round(point.ring_m),
            " ".join(
                name for s in ("BS", "CS") for name in channel_names(point.radar.frequency_mhz, s)
            ),
            _STANDINGS[point.standing],
        ]
        for point in points
    ]
    return Table(f"sweep_{key}", _LABELS[key], columns, rows, in_terminal=True)


def _charts(key: str, points: list[_Point]) -> Iterator[LineChart]:
    for quantity, label in (("dishes", DISHES), ("cost_yen", COST)):
        x: list[float] = []
        y: list[float] = []
        for point in points:
            if key == "frequency_mhz" and x and point.value - x[-1] > _BAND_GAP_MHZ:
                x, y = [*x, x[-1]], [*y, math.nan]
            x.append(point.value)
            y.append(getattr(point.damage, quantity))
        series = [Series(label, x, y, drawing.BLUE, markers=key != "frequency_mhz")]
        marks = {
            "measured": drawing.BLACK,
            "interpolated": drawing.ORANGE,
            "held": drawing.VERMILION,
            "band": drawing.GREEN,
        }
        for standing, colour in marks.items() if key == "frequency_mhz" else ():
            if marked := [point for point in points if point.standing == standing]:
                name = _STANDINGS[standing]
                series.append(
                    Series(
                        Text(f"S+D {name.en}", f"S+D: {name.ja}"),
                        [point.value for point in marked],
                        [getattr(point.damage, quantity) for point in marked],
                        colour,
                        line=False,
                        markers=True,
                    )
                )
        title = Text(f"{label.en} against {_LABELS[key].en}", f"{_LABELS[key].ja}と{label.ja}")
        yield LineChart(f"{quantity}_by_{key}", title, _LABELS[key], label, tuple(series))


def _rings(curves: dict[str, list[_Point]]) -> Features:
    rows: list[tuple[object, ...]] = [
        (
            key,
            point.value,
            round(point.ring_m),
            *point.damage.rounded().values(),
            ring(point.radar.lon, point.radar.lat, point.ring_m),
        )
        for key, points in curves.items()
        for point in points
        if point.ring_m > 0 and key != "height_m"
    ]
    columns = {"varied": str, "value": float, "radius_m": int, "dishes": int, "cost_yen": int}
    return Features(
        name="sweep_rings",
        title=Text("Ring of the weakest model at each value", "各条件での最も弱い機種の離隔円"),
        level=Level.RINGS,
        frame=typed_frame(rows, columns),
        style=Style(
            width_px=0.7,
            by="varied",
            categories=(
                drawing.Category("frequency_mhz", drawing.BLUE, _LABELS["frequency_mhz"]),
                drawing.Category("eirp_dbw", drawing.VERMILION, _LABELS["eirp_dbw"]),
            ),
        ),
    )
