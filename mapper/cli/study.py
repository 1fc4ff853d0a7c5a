"""The commands for the main job: run, demo and init."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mapper.cli import options
from mapper.core.errors import InputError
from mapper.core.resources import data_path
from mapper.core.second_process import end_second_process
from mapper.core.text import shown, tr

if TYPE_CHECKING:
    from mapper.model.result import Result
    from mapper.scenario.loading import Scenario

commands = typer.Typer()

# The Saitama MP-PAWR, Report 4.4.1.1.
_SAITAMA = {"frequency_mhz": 9425.0, "eirp_dbw": 66.4}

LayerPath = Annotated[str | None, typer.Option(metavar="PATH", help="A file, folder or glob.")]


@commands.command()
def run(
    scenario: Annotated[
        Path | None, typer.Argument(help="A scenario file. Without one, give --lat and --lon.")
    ] = None,
    out: options.OutFolder = options.DEFAULT_OUT,
    lat: options.Lat = None,
    lon: options.Lon = None,
    name: Annotated[str | None, typer.Option(help="The site's name.")] = None,
    height_m: Annotated[float | None, typer.Option(help="Mast height above ground.")] = None,
    frequency_mhz: options.FrequencyMhz = None,
    eirp_dbw: options.EirpDbw = None,
    eirp_dbm: options.EirpDbm = None,
    worst_case: options.WorstCase = False,
    households: LayerPath = None,
    terrain: LayerPath = None,
    buildings: LayerPath = None,
    housing: LayerPath = None,
    boundaries: LayerPath = None,
    roads: LayerPath = None,
    fetch: Annotated[
        bool, typer.Option("--fetch", help="First download the public data that is missing.")
    ] = False,
    data_dir: options.DataDir = None,
) -> None:
    """Run a study, and write its map, GeoPackage, tables and summary."""
    from mapper.scenario.loading import load_scenario

    site = given(lat=lat, lon=lon, name=name, height_m=height_m)
    site |= given(frequency_mhz=frequency_mhz, eirp_dbw=eirp_dbw, eirp_dbm=eirp_dbm)
    paths = given(households=households, terrain=terrain, boundaries=boundaries, roads=roads)
    paths |= given(buildings=buildings, housing=housing)
    if scenario is None:
        chosen = scenario_from_flags(site, worst_case, {k: {"path": v} for k, v in paths.items()})
    elif flags := [*site, *paths, *(["worst_case"] if worst_case else [])]:
        raise InputError(
            "--{flag} cannot be combined with a scenario file. Set it in {scenario}, or leave "
            "the file out.",
            flag=flags[0].replace("_", "-"),
            scenario=scenario.name,
        )
    else:
        chosen = load_scenario(scenario)
    _study(chosen, out, data_dir, fetch)


@commands.command()
def demo(out: options.OutFolder = options.DEFAULT_OUT) -> None:
    """Study the Saitama University radar on the built-in estimate. Needs no download."""
    from mapper.scenario.loading import load_scenario

    scenario = load_scenario(data_path("scenario.toml"))
    # The same answer on every machine, whatever has been fetched.
    _study(replace(scenario, tables={**scenario.tables, "fetch": {"layers": []}}), out)


@commands.command()
def init(
    path: Annotated[Path, typer.Argument(help="The file to create.")] = Path("scenario.toml"),
) -> None:
    """Write a commented scenario to start from."""
    from mapper.core.atomic import staged

    if path.exists():
        raise InputError("{path} already exists. Give another name, or delete it first.", path=path)
    with staged(path.parent) as scratch:
        (scratch / path.name).write_bytes(data_path("scenario.toml").read_bytes())
    typer.echo(
        shown(tr("Wrote {path}. Edit it, then: pawr-mapper run {path} --out out", path=path))
    )


def _study(
    scenario: "Scenario", out: Path, data_dir: Path | None = None, fetch: bool = False
) -> None:
    from mapper import api

    # The other kinds of study are over before a second process could help.
    heading = scenario.tables.get("study")
    if isinstance(heading, dict) and heading.get("kind", "dishes") != "dishes":
        end_second_process()
    deliver(api.run(scenario, data_dir=data_dir, fetch=fetch), out)


def deliver(result: "Result", out: Path) -> None:
    from mapper.cli.terminal import show_result
    from mapper.export.outputs import write_outputs

    show_result(result, write_outputs(result, out))


def given(**flags: Any) -> dict[str, Any]:
    return {key: value for key, value in flags.items() if value is not None}


def scenario_from_flags(
    site: dict[str, Any], worst_case: bool, tables: dict[str, Any]
) -> "Scenario":
    """A frequency or EIRP that was not given is Saitama's, and the outputs say so."""
    from mapper.scenario.loading import Scenario

    if not {"lat", "lon"} <= site.keys():
        raise InputError("Give a scenario file, or a site with both --lat and --lon.")
    options.check_position(site["lat"], site["lon"])
    stated = {*site, *(["eirp_dbw"] if "eirp_dbm" in site else [])}
    assumed = {key: value for key, value in _SAITAMA.items() if key not in stated}
    warnings = tuple(
        tr(
            "--{key} was not given. The Saitama MP-PAWR's {value:g} is used.",
            key=key.replace("_", "-"),
            value=value,
        )
        for key, value in assumed.items()
    )
    basis = {"dishes": {"basis": "worst-case"}} if worst_case else {}
    tables = {"radar": [site | assumed], **basis, **tables}
    return Scenario(tables, name="the command line", warnings=warnings)
