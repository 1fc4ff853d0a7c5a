"""The dish models of a study, and the flux density that each can stand."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from pydantic import Field

from mapper.core.arrays import Floats
from mapper.core.errors import InputError, suggest
from mapper.core.resources import data_path
from mapper.core.text import Text, tr
from mapper.model.settings import Settings
from mapper.model.sites import Radar
from mapper.radio.channels import Channel, channels_hit
from mapper.radio.immunity import Cut, s_plus_d_db
from mapper.radio.link_budget import BS, CS, CS_S_PLUS_D_DB, Service
from mapper.radio.look_angles import look_angles
from mapper.radio.pulses import c_over_i_change_db
from mapper.scenario.named_tables import read_named_table
from mapper.scenario.workspace import Workspace
from mapper.studies.dishes.settings import (
    CS_MODEL,
    UNFIXABLE,
    BsSettings,
    DishSettings,
    ServiceSettings,
)

REPORT_CREDIT = (
    "情報通信審議会 陸上無線通信委員会報告"
    "「9.7GHz帯フェーズドアレイ気象レーダー等に関する技術的条件」(2024-01-18)"
)
CHANNELS_CREDIT = "B-SAT, NHK, スカパーJSAT「気象レーダーとBS/CS受信共用検討資料」(2017-11-30)"
_WIDEST_PATTERN_GAP_DEG = 45.0


class ImmunityRow(Settings):
    model: str
    image_mhz: float = Field(ge=1000, le=40_000)
    dish_elevation_deg: float = Field(ge=0, le=90)
    s_plus_d_db: float = Field(gt=0, le=250)


class PatternRow(ImmunityRow):
    azimuth_deg: float = Field(ge=-180, le=360)


@dataclass(frozen=True)
class Receivers:
    """Arrays by model follow the order of `names`."""

    cuts: Mapping[str, tuple[Cut, ...]]
    worst_case: bool = False
    bs: Service = BS
    cs: Service = CS

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.cuts)

    @property
    def rain_margin_db(self) -> Floats:
        return np.array([self.service(name).rain_margin_db for name in self.cuts])

    def service(self, model: str, radar: Radar | None = None) -> Service:
        """With this study's margin and C/I, and that C/I adjusted to the radar's pulses."""
        if model == CS_MODEL:
            return self.cs
        if radar is None or radar.pulse_width_us is None:
            return self.bs
        needed_db = self.bs.carrier_to_interference_db + c_over_i_change_db(radar.pulse_width_us)
        return replace(self.bs, carrier_to_interference_db=needed_db)

    def keeps_rain_margin(self, radars: Iterable[Radar]) -> bool:
        """Whether "with rain margin" is true of any service that these radars hit."""
        hit = {service.name for service in services_hit_by(radars)}
        return any(each.rain_margin_db for each in (self.bs, self.cs) if each.name in hit)

    def allowed_pfd_dbw_m2(
        self,
        radar: Radar,
        lon: Floats,
        lat: Floats,
        radar_bearing_deg: Floats | None = None,
    ) -> Floats:
        """[model, place], with rain margin; infinite where the model's service is not hit.

        Without the bearing from each place to the radar, the worst azimuth applies.
        """
        allowed = np.full((len(self.cuts), *np.broadcast(lon, lat).shape), np.inf)
        for service in services_hit(radar.frequency_mhz):
            aim = look_angles(lon, lat, service.slot_deg)
            elevation_deg = aim.elevation_deg
            names = [name for name in self.cuts if service_of(name) is service]
            patterned = [n for n in names if any(len(c.azimuths_deg) > 1 for c in self.cuts[n])]
            off_axis_deg = None
            if patterned and radar_bearing_deg is not None:
                off_axis_deg = radar_bearing_deg - aim.azimuth_deg
            for name in names:
                if off_axis_deg is not None and name in patterned:
                    level = self._allowed_at(name, radar, elevation_deg, off_axis_deg)
                else:  # it runs straight between the elevations in the tables
                    own_deg = (cut.elevation_deg for cut in self.cuts[name])
                    knots_deg = np.array(sorted({*service.elevations_deg, *own_deg}))
                    at_knots = self._allowed_at(name, radar, knots_deg, None)
                    level = np.interp(elevation_deg, knots_deg, at_knots)
                allowed[self.names.index(name)] = level
        return allowed

    def _allowed_at(
        self, name: str, radar: Radar, elevation_deg: Floats, off_axis_deg: Floats | None
    ) -> Floats:
        point = self.operating_point(name, radar.frequency_mhz, elevation_deg, off_axis_deg)
        return self.service(name, radar).allowed_pfd_dbw_m2(*point)

    def operating_point(
        self, name: str, frequency_mhz: float, elevation_deg: Floats, off_axis_deg: Floats | None
    ) -> tuple[Floats, Floats]:
        """The dish elevation and S + D that the budget uses: the place's, or the worst row's."""
        cuts = self.cuts[name]
        if not self.worst_case:
            return elevation_deg, s_plus_d_db(cuts, frequency_mhz, elevation_deg, off_axis_deg)
        allowed = service_of(name).allowed_pfd_dbw_m2
        worst = min(cuts, key=lambda cut: float(allowed(cut.elevation_deg, cut.towards_db(None))))
        ones = np.ones(np.shape(elevation_deg))
        return ones * worst.elevation_deg, ones * worst.towards_db(off_axis_deg)

    def index(self, name: str, where: Text | str) -> int:
        if name not in self.cuts:
            known = ", ".join(self.cuts)
            raise InputError(
                "{where}: there is no dish model {name!r}. Use one of {known}, or give its S+D "
                "in a table named by [dishes] s_plus_d.",
                where=where,
                name=name,
                known=known,
            )
        return self.names.index(name)


def service_of(model: str) -> Service:
    """As the Report has it. `Receivers.service` has the margin and C/I in force."""
    return CS if model == CS_MODEL else BS


def services_hit(frequency_mhz: float) -> list[Service]:
    hit = {channel.service for channel in channels_hit(channel_plan(), frequency_mhz)}
    return [service for service in (BS, CS) if service.name in hit]


def services_hit_by(radars: Iterable[Radar]) -> set[Service]:
    return {service for radar in radars for service in services_hit(radar.frequency_mhz)}


@cache
def channel_plan() -> tuple[Channel, ...]:
    return tuple(
        Channel(
            row["service"],
            row["satellite"],
            row["channel"],
            float(row["rf_mhz"]),
            float(row["lo_mhz"]),
            float(row["bandwidth_mhz"]),
        )
        for row in _built_in("channels.csv")
    )


def report_cuts() -> dict[str, tuple[Cut, ...]]:
    rows = [
        ImmunityRow.model_validate({key: row[key] for key in ImmunityRow.model_fields})
        for row in _built_in("s_plus_d.csv")
    ]
    # The Report has one CS figure; with a single cut its frequency and elevation play no part.
    cs = Cut(9750.0, CS.elevations_deg[0], (0.0,), (CS_S_PLUS_D_DB,))
    return {**_cuts(rows, "s_plus_d.csv"), CS_MODEL: (cs,)}


def load_receivers(settings: DishSettings, workspace: Workspace) -> Receivers:
    """The Report's models. A user's table replaces the models that it names, and adds the rest."""
    notes = workspace.notes
    notes.add_input("s_plus_d", data_path("s_plus_d.csv"), REPORT_CREDIT)
    notes.add_input("channels", data_path("channels.csv"), CHANNELS_CREDIT)
    cuts = report_cuts()
    for key, row_type in (("s_plus_d", ImmunityRow), ("pattern", PatternRow)):
        if spec := getattr(settings, key):
            file, rows = read_named_table(workspace, f"[dishes] {key}", spec, row_type)
            theirs = _cuts(rows, file)
            _refuse_near_misses(theirs, cuts, file)
            label = tr("Models whose S+D comes from {file}", file=file)
            notes.assume(f"dishes.{key}", label, list(theirs), "user")
            cuts.update(theirs)
    scenario = workspace.scenario
    bs, cs = scenario.settings("bs", BsSettings), scenario.settings("cs", ServiceSettings)
    receivers = Receivers(cuts, settings.basis == "worst-case", _as_set(BS, bs), _as_set(CS, cs))
    for name in bs.noise_figure_db:
        receivers.index(name, f"{scenario.name}, [bs] noise_figure_db")
    return receivers


def _as_set(service: Service, settings: ServiceSettings) -> Service:
    if settings.c_over_i_db is not None:
        service = replace(service, carrier_to_interference_db=settings.c_over_i_db)
    if settings.rain_margin_db is not None:
        service = replace(service, rain_margin_db=settings.rain_margin_db)
    return service


def _refuse_near_misses(
    theirs: Mapping[str, object], known: Mapping[str, object], file: str
) -> None:
    for name in theirs:
        if name == UNFIXABLE:
            raise InputError(
                "{file}: {name!r} is not allowed as a model's name. Choose another.",
                file=file,
                name=name,
            )
        # GeoPackage field names ignore case, and "e" is almost surely meant as E.
        twins = [other for other in {*known, *theirs} - {name} if other.lower() == name.lower()]
        if twins:
            raise InputError(
                "{file}: model {name!r} differs only in case. {hint}",
                file=file,
                name=name,
                hint=suggest(name, twins),
            )


def _built_in(name: str) -> list[dict[str, str]]:
    with data_path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _cuts(rows: list[ImmunityRow], file: str) -> dict[str, tuple[Cut, ...]]:
    grouped: dict[tuple[str, float, float], dict[float, float]] = defaultdict(dict)
    for row in rows:
        cut = grouped[row.model, row.image_mhz, row.dish_elevation_deg]
        azimuth_deg = row.azimuth_deg % 360 if isinstance(row, PatternRow) else 0.0
        if cut.setdefault(azimuth_deg, row.s_plus_d_db) != row.s_plus_d_db:
            raise InputError(
                "{file}: model {model} has two S+D values for one direction at {image_mhz:g} MHz "
                "and {dish_elevation_deg:g}° elevation. Keep one.",
                file=file,
                model=row.model,
                image_mhz=row.image_mhz,
                dish_elevation_deg=row.dish_elevation_deg,
            )
    cuts: dict[str, tuple[Cut, ...]] = defaultdict(tuple)
    for (model, image_mhz, elevation_deg), values in grouped.items():
        azimuths = sorted(values)
        gap_deg = np.diff([*azimuths, azimuths[0] + 360]).max()
        if isinstance(rows[0], PatternRow) and gap_deg > _WIDEST_PATTERN_GAP_DEG:
            raise InputError(
                "{file}: the pattern of model {model} has a gap of {gap_deg:g}°. Give the full "
                "circle in steps of at most {widest_pattern_gap_deg:g}°; if it is symmetric, "
                "repeat each row with the azimuth negated.",
                file=file,
                model=model,
                gap_deg=gap_deg,
                widest_pattern_gap_deg=_WIDEST_PATTERN_GAP_DEG,
            )
        levels_db = tuple(values[azimuth] for azimuth in azimuths)
        cuts[model] += (Cut(image_mhz, elevation_deg, tuple(azimuths), levels_db),)
    return dict(cuts)
