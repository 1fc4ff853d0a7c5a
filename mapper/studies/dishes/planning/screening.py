"""Every point of a grid or table as a candidate site: the best sites, and the best network."""

import hashlib
import json
import math
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from mapper.core.errors import InputError
from mapper.core.geodesy import Area, Bounds, earth_centred_m
from mapper.core.text import Text, tr
from mapper.model import japan
from mapper.model.notes import Notes
from mapper.model.result import Result
from mapper.model.sites import Radar, changed
from mapper.scenario.loading import Scenario
from mapper.scenario.workspace import StrPath
from mapper.studies.dishes.area import study_area
from mapper.studies.dishes.caveats import note_placeholders
from mapper.studies.dishes.planning.appraisal import lack_data, note_lacking_data
from mapper.studies.dishes.planning.batches import Work, runner_for
from mapper.studies.dishes.planning.candidate_grid import CandidateGrid, usable_points
from mapper.studies.dishes.planning.candidates import (
    DEFAULT_LEAST_SHARE,
    Candidate,
    ranked,
    read_candidates,
)
from mapper.studies.dishes.planning.checkpoint import Checkpoint
from mapper.studies.dishes.planning.counts import count_named
from mapper.studies.dishes.planning.observation import DEFAULT_RANGE_KM, checked_range_m
from mapper.studies.dishes.planning.picking import MOST_PICKS, Network, pick_network
from mapper.studies.dishes.planning.region import Region
from mapper.studies.dishes.planning.screen_report import screen_result
from mapper.studies.dishes.planning.subject import Subject, check_amount, check_flag, open_subject
from mapper.studies.dishes.planning.workers import Finished
from mapper.studies.dishes.settings import SurveySettings

DEFAULT_HALF_SIDE_M = 20_000.0
DEFAULT_MOST_GROUND_M = 1000.0


def screen(
    scenario: Scenario | StrPath,
    *,
    region: tuple[float, float, float, float] | None = None,
    step_km: float = 4.0,
    sites: StrPath | None = None,
    range_km: float = DEFAULT_RANGE_KM,
    count: str = "at-risk",
    min_households: float | None = None,
    max_cost_yen: float | None = None,
    pick: int | None = None,
    budget_yen: float | None = None,
    max_ground_m: float | None = None,
    radar: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: StrPath | None = None,
    data_dir: StrPath | None = None,
) -> Result:
    """Move the radar to each land point of a grid, and rank the points by what they add.

    Workers are new processes, so a script needs an `if __name__ == "__main__":` guard.

    Args:
        scenario: A scenario file, or a `Scenario`.
        region: West, south, east and north in degrees. By default 40 km square at the radar.
        step_km: The distance between candidates.
        sites: A table of candidates, with `lat` and `lon`, in place of the grid.
        range_km: How far a radar observes.
        count: "at-risk" or "expected".
        min_households: Sites that newly observe fewer rank last. By default a tenth of the most.
        max_cost_yen: Sites that add more to the cost are not recommended.
        pick: Also choose this many sites that together newly observe the most households.
        budget_yen: The most that the picked sites may add to the cost.
        max_ground_m: No site on higher ground is picked. By default 1,000 on a grid, and no
            limit for a table.
        radar: The name of the radar to vary, if several are proposed.
        workers: The number of local processes; one a core by default.
        scheduler: The address of a Dask scheduler to work on instead.
        checkpoint: A file that keeps finished candidates, so that they are not redone.
        data_dir: The folder of fetched data, if not the usual one.

    Returns:
        A `Result` whose `summary["best_sites"]` starts with the best. With `pick`, it also has
        `summary["picked"]`.

    Raises:
        InputError: An argument or the scenario is wrong, or the checkpoint is of other inputs.
        OutputError: The checkpoint could not be written.

    Example:
        >>> result = screen("examples/saitama.toml", region=(139.5, 35.8, 139.6, 35.9), workers=1)
        >>> best = result.summary["best_sites"][0]
    """
    counted_as = count_named(count)
    if region is not None and sites is not None:
        raise InputError("Give --region or --sites, not both.")
    check_amount("--min-households", min_households)
    check_amount("--max-cost-yen", max_cost_yen)
    for flag, value in (("--budget-yen", budget_yen), ("--max-ground-m", max_ground_m)):
        check_amount(flag, value)
        if value is not None and pick is None:
            raise InputError("{flag} limits the sites of --pick. Add --pick N.", flag=flag)
    if pick is not None:
        check_flag("--pick", pick, MOST_PICKS)
    subject = open_subject(scenario, radar, data_dir)
    workspace, notes = subject.workspace, subject.workspace.notes
    range_m = checked_range_m(range_km, notes)
    with ExitStack() as stack:
        runner = runner_for(workers, scheduler, stack)
        if sites is None:
            own = subject.radar
            around = Bounds.around(own.lon, own.lat, DEFAULT_HALF_SIDE_M)
            bounds = around if region is None else Bounds(*region)
            grid = CandidateGrid.over(bounds, step_km)
            workspace.area = _area(subject, bounds, range_m)
            land = Region(workspace, subject.others, [own], counted_as, range_m)
            points = usable_points(grid, land)
            grounds_m = [point[-1] for point in points]
            radars = {
                number: own.model_copy(
                    update={"name": f"{lat:.3f}N {lon:.3f}E", "lon": lon, "lat": lat}
                )
                for number, lon, lat, _ in points
            }
        else:
            grid, listed = None, read_candidates(subject, Path(sites))
            workspace.area = study_area(workspace, [*subject.others, *listed], range_m)
            land = Region(workspace, subject.others, listed, counted_as, range_m)
            radars = dict(enumerate(listed))
            lons, lats = np.array([(each.lon, each.lat) for each in listed]).T
            grounds_m = land.heights_m(lons, lats, np.ones(len(listed), bool)).tolist()
        header = _inputs(subject, grid, count, notes)
        store = None if checkpoint is None else Checkpoint(Path(checkpoint), header)
        work = Work(land, radars, pick is not None, budget_yen is not None)
        findings, resumed = work.finish(runner, store)

    candidates = _candidates(land, radars, findings, grounds_m, named=grid is None)
    least = _least_households(candidates, min_households, notes)
    candidates = ranked(candidates, least, math.inf if max_cost_yen is None else max_cost_yen)
    network = None
    if pick is not None:
        allowed = [c for c in candidates if not (c.lacks_data or c.too_dear)]
        # The default floor is against a free site that sees nobody, which a pick never prefers.
        allowed = [c for c in allowed if not (c.too_few and min_households is not None)]
        if max_ground_m is not None or grid is not None:
            allowed = _low_enough(allowed, max_ground_m, notes)
        network = pick_network(land, allowed, pick, budget_yen)
        _note_shortfall(network, pick, notes)
    built = network.radars if network else [subject.radar if grid else candidates[0].radar]
    land.note([each.appraisal for each in candidates], built)
    note_placeholders(notes)
    values = {"resumed": resumed, "min_households": round(least), "max_cost_yen": max_cost_yen}
    if pick is not None:
        values |= {"pick": pick, "budget_yen": budget_yen}
    return screen_result(land, grid, candidates, network, values)


def _area(subject: Subject, region: Bounds, range_m: float) -> Area:
    """Rings change slowly with place, so those round the region's rim bound them all."""
    rim = [
        changed(subject.radar, "--region", lon=float(lon), lat=float(lat))
        for lon in np.linspace(region.west, region.east, 3)
        for lat in np.linspace(region.south, region.north, 3)
    ]
    area = study_area(subject.workspace, [*subject.others, *rim], range_m)
    # A survey may raise the level offset, and the rings then reach into the outskirts.
    surveyed = subject.workspace.scenario.settings("survey", SurveySettings).path is not None
    outskirts = area.outskirts.convex_hull if surveyed and area.outskirts else None
    return Area(area.geometry.convex_hull, outskirts)


def _candidates(
    land: Region,
    radars: Mapping[int, Radar],
    findings: Finished,
    grounds_m: list[float],
    named: bool,
) -> list[Candidate]:
    sites = [radars[number] for number in findings]
    short = lack_data(land.inputs, sites)
    note_lacking_data(sum(short), land.inputs.known_dishes, land.workspace.notes)
    places = [Text(site.name) for site in sites] if named else _nearest_towns(sites)
    return [
        Candidate(number, site, place, ground_m, each.appraisal, each.cover, lacks)
        for (number, each), site, place, ground_m, lacks in zip(
            findings.items(), sites, places, grounds_m, short, strict=True
        )
    ]


def _nearest_towns(sites: list[Radar]) -> list[Text]:
    towns = japan.towns()
    known = np.flatnonzero(towns.labelled)
    points_m = earth_centred_m([site.lon for site in sites], [site.lat for site in sites])
    nearest = KDTree(earth_centred_m(towns.lon[known], towns.lat[known])).query(points_m)[1]
    return [tr("near {town}", town=towns.names[town]) for town in known[nearest]]


def _least_households(candidates: list[Candidate], given: float | None, notes: Notes) -> float:
    added = [each.appraisal.households_added for each in candidates if not each.lacks_data]
    most = max(added, default=0.0)
    least = DEFAULT_LEAST_SHARE * most if given is None else given
    label = tr("Sites that add fewer households than this rank last")
    notes.assume("min_households", label, round(least), "ours" if given is None else "user")
    if added and most < 1:
        notes.warn("No candidate observes a household that the other radars do not.")
    elif added and most < least:
        notes.warn(
            "No candidate reaches --min-households. The most added is {most:,.0f}.", most=most
        )
    return least


def _low_enough(sites: list[Candidate], given_m: float | None, notes: Notes) -> list[Candidate]:
    """A grid's points fall on peaks that see far, but that nobody could build on or reach."""
    most_m = DEFAULT_MOST_GROUND_M if given_m is None else given_m
    low = [site for site in sites if not site.ground_m > most_m]
    if high := len(sites) - len(low):
        label = tr("Highest ground that is picked, m")
        notes.assume("max_ground_m", label, most_m, "ours" if given_m is None else "user")
        notes.note(
            "{count:,} candidates on ground above {most_m:,.0f} m were not open to --pick. Raise "
            "--max-ground-m to allow summits.",
            count=high,
            most_m=most_m,
        )
    return low


def _note_shortfall(network: Network | None, wanted: int, notes: Notes) -> None:
    if (picked := len(network.sites) if network else 0) < wanted:
        notes.warn(
            "Only {picked} of the {wanted} sites were picked. No further candidate adds a "
            "household within the limits.",
            picked=picked,
            wanted=wanted,
        )


def _inputs(
    subject: Subject, grid: CandidateGrid | None, count: str, notes: Notes
) -> dict[str, Any]:
    """What a checkpoint must share with this run. Files count by content, so they may move."""

    def digest(value: object) -> str:
        return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()

    settings = {
        name: {key: value for key, value in table.items() if key not in ("path", "credit")}
        for name, table in subject.workspace.scenario.tables.items()
        if isinstance(table, dict) and name not in ("study", "fetch")
    }
    return {
        **{assumption.key: assumption.value for assumption in notes.assumptions},
        "count": count,
        "grid": grid
        and [grid.rows, grid.columns, *(round(t, 9) for t in tuple(grid.transform)[:6])],
        "radars": [
            radar.model_dump(exclude_defaults=True) for radar in (subject.radar, *subject.others)
        ],
        "data files": digest(sorted((file.role, file.sha256) for file in notes.inputs)),
        "scenario settings": digest(settings),
    }
