"""The commands that look at one part of the answer: distance, loss and explain."""

from typing import Annotated

import typer

from mapper.cli import options
from mapper.cli.study import given, scenario_from_flags
from mapper.text import Text

commands = typer.Typer()

_TOKYO = {"name": "Tokyo", "lat": 35.689, "lon": 139.692}


@commands.command()
def distance(
    frequency_mhz: options.FrequencyMhz = None,
    eirp_dbw: options.EirpDbw = None,
    eirp_dbm: options.EirpDbm = None,
    lat: options.Lat = None,
    lon: options.Lon = None,
    worst_case: options.WorstCase = False,
    s_plus_d: Annotated[str | None, typer.Option(metavar="PATH", help="Your S+D table.")] = None,
) -> None:
    """Print each model's separation distance for a frequency, EIRP and place (default Tokyo)."""
    from mapper.cli import terminal
    from mapper.ground.sites import Radar
    from mapper.radio.look_angles import look_angles
    from mapper.result import Column, Table
    from mapper.study.receivers import load_receivers
    from mapper.study.separation import describe_channels, note_basis, rings
    from mapper.study.settings import DishSettings
    from mapper.workspace import Workspace

    site = given(lat=lat, lon=lon) or _TOKYO
    site = site | given(frequency_mhz=frequency_mhz, eirp_dbw=eirp_dbw, eirp_dbm=eirp_dbm)
    workspace = Workspace(scenario_from_flags(site, False, {}))
    (radar,) = workspace.sites(Radar)
    settings = DishSettings(basis="worst-case" if worst_case else "local", s_plus_d=s_plus_d)
    receivers = load_receivers(settings, workspace)
    note_basis(radar, receivers, workspace.notes)

    aim = look_angles(radar.lon, radar.lat)
    terminal.say(
        f"{radar.eirp_dbw:g} dBW at {radar.lat:g} N, {radar.lon:g} E, where a BS dish has "
        f"elevation {aim.elevation_deg:.1f}° and azimuth {aim.azimuth_deg:.1f}°. "
        f"Free space, {settings.basis} basis."
    )
    channels = describe_channels(radar.frequency_mhz)
    terminal.say(channels.en)
    columns = (
        Column("model", Text("Model")),
        Column("with_margin_m", Text("With rain margin, m"), 0),
        Column("no_margin_m", Text("No margin, m"), 0),
    )
    rows = [(m, r.with_margin_m, r.no_margin_m) for m, r in rings(radar, receivers).items()]
    terminal.show_table(Table("distances", Text("Separation distances"), columns, rows))
    terminal.show_warnings(warning for warning in workspace.notes.warnings if warning != channels)
