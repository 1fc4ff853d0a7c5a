"""Scenarios or candidate sites side by side, ranked by the cost that each adds."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import shapely

from mapper.core.errors import InputError
from mapper.core.geodesy import Area
from mapper.core.progress import track
from mapper.core.text import Text, joined, tr
from mapper.model.notes import Notes
from mapper.model.result import Figure, Result
from mapper.model.sites import Radar
from mapper.scenario.loading import Scenario
from mapper.scenario.workspace import StrPath, Workspace, open_workspace
from mapper.studies.dishes.area import study_area
from mapper.studies.dishes.caveats import note_placeholders
from mapper.studies.dishes.planning import compare_report as report
from mapper.studies.dishes.planning.appraisal import Terms, lack_data, note_lacking_data
from mapper.studies.dishes.planning.candidates import read_candidates
from mapper.studies.dishes.planning.counts import Count, count_named
from mapper.studies.dishes.planning.observation import DEFAULT_RANGE_KM, checked_range_m
from mapper.studies.dishes.planning.region import Region
from mapper.studies.dishes.planning.subject import Subject, open_dish_study, open_subject
from mapper.studies.dishes.report.summary import RANGE_NOTE
from mapper.studies.dishes.rings import widest_ring_m

_MOST_BARS = 30


def compare(
    scenarios: Sequence[Scenario | StrPath],
    *,
    sites: StrPath | None = None,
    radar: str | None = None,
    range_km: float = DEFAULT_RANGE_KM,
    count: str = "at-risk",
    data_dir: StrPath | None = None,
) -> Result:
    """Rank several scenarios, or one scenario's radar moved to each row of a `sites` table.

    Args:
        scenarios: Two or more files or `Scenario`s; or one, with `sites`.
        sites: A table of candidates, with `lat` and `lon`.
        radar: The name of the radar to vary, if several are proposed.
        range_km: How far a radar observes.
        count: "at-risk" or "expected".
        data_dir: The folder of fetched data, if not the usual one.

    Returns:
        A `Result` whose `summary["options"]` is ranked by added cost.

    Raises:
        InputError: An argument, the scenario or one of its files is wrong.

    Example:
        >>> result = compare(["examples/saitama.toml"], sites="examples/candidate-sites.csv")
        >>> len(result.summary["options"])
        5
    """
    counted_as = count_named(count)
    if sites is not None and len(scenarios) == 1:
        subject = open_subject(scenarios[0], radar, data_dir)
        options, workspace = _candidate_sites(subject, Path(sites), range_km, counted_as)
    elif sites is None and len(scenarios) > 1:
        options, workspace = _scenarios(scenarios, range_km, counted_as, data_dir)
    else:
        raise InputError("Give two or more scenarios, or one scenario and --sites with candidates.")
    options = [replace(each, rank=n) for n, each in enumerate(sorted(options, key=_order), 1)]
    notes, best = workspace.notes, options[0]
    terms = Terms(counted_as, all(option.known_dishes for option in options))
    note_lacking_data(sum(option.lacks_data for option in options), terms.known_dishes, notes)
    if len({option.basis for option in options}) > 1:
        notes.warn(
            "The options differ in propagation model or in the source of households, so their "
            "ranking is not like for like."
        )
    note_placeholders(notes)
    whole, shown = report.ranking_tables(options, terms)
    range_note = RANGE_NOTE
    if any(assumption.mark == "surveyed" for assumption in notes.assumptions):
        range_note = tr("The range (5 % to 95 %) reflects the stated assumptions and the survey.")
    figures: list[Figure] = []
    other = None
    if best.other_count and not best.lacks_data:
        other = terms.other_values(best.other_count)
        figures = [Figure(tr("Cheapest"), Text(best.name))]
        figures += terms.figures(best.appraisal, best.other_count)
    return Result(
        kind="compare",
        title=terms.titled(tr("Options ranked by added cost")),
        values={
            "count": count,
            "options": whole.records(),
            "other_count": other,
            "range_note": range_note.en,
        },
        notes=notes,
        bounds=workspace.area.bounds,
        figures=(*figures, Figure(tr("Range"), range_note)),
        tables=(whole, shown),
        charts=report.ranking_charts(options[:_MOST_BARS], terms),
        drawings=(*workspace.drawings(), *report.option_drawings(options, range_km * 1000)),
    )


def _order(option: report.Option) -> tuple[bool, float, float]:
    return option.lacks_data, round(option.appraisal.cost_yen), -option.appraisal.households_added


def _candidate_sites(
    subject: Subject, path: Path, range_km: float, count: type[Count]
) -> tuple[list[report.Option], Workspace]:
    workspace, candidates = subject.workspace, read_candidates(subject, path)
    range_m = checked_range_m(range_km, workspace.notes)
    workspace.area = study_area(workspace, [*subject.others, *candidates], range_m)
    land = Region(workspace, subject.others, candidates, count, range_m)
    options = [
        _option(each.name, land, [each])
        for each in track(candidates, tr("Candidates"), len(candidates))
    ]
    land.note([option.appraisal for option in options], candidates[:1])
    best, *rest = sorted(options, key=_order)
    return [replace(best, other_count=land.other_count(best.built)), *rest], workspace


def _scenarios(
    scenarios: Sequence[Scenario | StrPath],
    range_km: float,
    count: type[Count],
    data_dir: StrPath | None,
) -> tuple[list[report.Option], Workspace]:
    """Each on its own data. The workspace returned spans them all, for the map's background."""
    workspaces = [open_dish_study(scenario, data_dir) for scenario in scenarios]
    first = workspaces[0].scenario
    shown = {
        key: first.tables[key] for key in ("boundaries", "roads", "fetch") if key in first.tables
    }
    overview = open_workspace(replace(first, tables=shown), data_dir)
    options: list[report.Option] = []
    areas, notes = [], {}
    for number in track(range(1, len(workspaces) + 1), tr("Scenarios"), len(workspaces)):
        workspace = workspaces.pop(0)  # so that its terrain is freed before the next loads
        radars = workspace.sites(Radar)
        range_m = checked_range_m(range_km, workspace.notes)
        workspace.area = study_area(workspace, radars, range_m)
        name = workspace.title(Text(Path(workspace.scenario.name).stem)).en
        name = f"{name} ({number})" if name in notes else name
        built = [radar for radar in radars if radar.status == "proposed"] or radars
        standing = [radar for radar in radars if radar not in built]
        land = Region(workspace, standing, built, count, range_m)
        option = _option(name, land, built)
        land.note([option.appraisal], built)
        # Its data is about to be freed, so the other count is made now if it leads.
        if all(_order(option) < _order(each) for each in options):
            option = replace(option, other_count=land.other_count(built))
        options.append(option)
        areas.append(workspace.area.geometry)
        notes[name] = workspace.notes
    overview.area = Area(shapely.union_all(areas))
    _merge_notes(notes, overview.notes)
    return options, overview


def _merge_notes(by_option: dict[str, Notes], merged: Notes) -> None:
    """What holds for only some of the options is labelled with their names."""

    def labelled(text: Text, holders: list[str]) -> Text:
        return text if len(holders) == len(by_option) else joined((f"[{', '.join(holders)}]", text))

    for notes in by_option.values():
        for warning in notes.warnings:
            holders = [name for name, each in by_option.items() if warning in each.warnings]
            say = merged.note if warning in notes.routine else merged.warn
            say(labelled(warning, holders))
        for item in notes.assumptions:
            holders = [name for name, each in by_option.items() if item in each.assumptions]
            label = labelled(item.label, holders)
            merged.assume(item.key, label, item.value, item.mark, item.source)
        if notes.csv_caveat:
            holders = [name for name, each in by_option.items() if each.csv_caveat]
            merged.csv_caveat = labelled(Text(notes.csv_caveat), holders).en
        merged.inputs.extend([file for file in notes.inputs if file not in merged.inputs])


def _option(name: str, land: Region, built: Sequence[Radar]) -> report.Option:
    ground = land.ground(built)
    inputs = ground.inputs
    rings_m = tuple(widest_ring_m(radar, inputs.radio.receivers) for radar in built)
    trace = partial(inputs.radio.ring_on_ground, dish_height_m=inputs.dishes.height_m.central)
    return report.Option(
        name=name,
        built=tuple(built),
        rings_m=rings_m,
        rings=tuple(map(trace, built, rings_m)),
        appraisal=ground.appraise(built),
        cost_range=None if land.standing.radars else land.count.cost_range(inputs, built),
        basis=(inputs.radio.propagation.name, inputs.households.estimated, inputs.known_dishes),
        known_dishes=inputs.known_dishes,
        lacks_data=any(lack_data(land.inputs, built)),
    )
