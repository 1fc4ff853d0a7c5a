"""Runs the dish study from end to end, and gathers its Result."""

from functools import partial

from mapper.core.text import tr
from mapper.core.threads import meanwhile
from mapper.export.outputs import prepare_outputs
from mapper.model.notes import Notes
from mapper.model.result import ExtraFile, Result
from mapper.model.sites import Radar
from mapper.scenario.workspace import Workspace
from mapper.studies.dishes.by_time import households_by_time
from mapper.studies.dishes.caveats import note_caveats, note_placeholders, note_travel
from mapper.studies.dishes.count import DishCount
from mapper.studies.dishes.expected.caveats import note_expected_basis, why_more_are_expected
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.loading import load_inputs, load_radio_model
from mapper.studies.dishes.margin_grids import grids_at
from mapper.studies.dishes.report import tables
from mapper.studies.dishes.report.charts import study_charts
from mapper.studies.dishes.report.coverage import note_coverage
from mapper.studies.dishes.report.drawings import study_drawings
from mapper.studies.dishes.report.headline import caption, headline, more_are_expected
from mapper.studies.dishes.report.outage import outage_table
from mapper.studies.dishes.report.panels import dish_panel, write_cost_workbook
from mapper.studies.dishes.report.summary import summary_values
from mapper.studies.dishes.report.survey import survey_report
from mapper.studies.dishes.settings import BsSettings, DishSettings


def dish_result(workspace: Workspace) -> Result:
    radars, notes = workspace.sites(Radar), workspace.notes
    radio = load_radio_model(workspace, radars)
    height_m = workspace.scenario.settings("dishes", DishSettings).height_m.central
    trace_grids = partial(grids_at, radio, height_m, radars)
    with meanwhile(trace_grids, radio.propagation.thread_safe) as grids:
        inputs = load_inputs(workspace, radars, radio)
        boundaries = workspace.data("boundaries")
        footprint = Footprint(inputs, radars)
        outcome = DishCount(footprint, boundaries, grids)

    prepare_outputs()
    note_caveats(inputs, radars, footprint.terrain_missing_households(), notes)
    note_expected_basis(inputs, radars, notes)
    note_coverage(outcome, notes)
    if more_are_expected(outcome):
        notes.note(why_more_are_expected(inputs))
    _note_outside(outcome, notes)
    off_network_dishes = note_travel(footprint, outcome.with_margin.by_piece, notes)
    by_time = households_by_time(footprint, notes)
    outage = outage_table(inputs, radars, workspace.scenario.settings("bs", BsSettings), notes)
    note_placeholders(notes)

    municipalities = tables.municipalities_table(outcome)
    by_radar = [tables.radars_table(outcome)] if len(radars) > 1 else []
    bounds = workspace.area.bounds
    names = ", ".join(radar.name for radar in radars) if len(radars) < 4 else f"{radars[0].name}, …"
    title = tr("Satellite dishes affected by {names}", names=names)
    survey_values, survey_tables = survey_report(outcome)
    figures, charts = headline(outcome), study_charts(outcome)
    timed = [by_time.table()] if by_time else []
    charts += (by_time.chart(),) if by_time else ()
    draw = partial(tuple, study_drawings(outcome, municipalities, bounds))
    with meanwhile(draw, radio.propagation.thread_safe) as drawn:
        values = summary_values(outcome, workspace.data("roads"), off_network_dishes)
        layers, drawings = workspace.drawings(), drawn()
    return Result(
        kind=workspace.kind,
        title=workspace.title(title),
        values={
            **values,
            **{table.name: table.records() for table in (outage, *timed)},
            **survey_values,
        },
        notes=notes,
        bounds=bounds,
        figures=figures,
        caption=caption(outcome),
        tables=(
            *survey_tables,
            tables.models_table(outcome),
            *by_radar,
            municipalities,
            *timed,
            outage,
        ),
        charts=charts,
        drawings=(*layers, *drawings),
        panels=(dish_panel(outcome, (*figures, municipalities), charts, drawings),),
        files=(ExtraFile("cost.xlsx", write_cost_workbook),),
        dishes=outcome,
    )


def _note_outside(outcome: DishCount, notes: Notes) -> None:
    outside = round(sum(zone.households for zone in outcome.zones if not zone.code))
    if outside and outcome.known_dishes:
        notes.warn(
            "{outside:,} listed dishes lie outside the boundaries. They are counted, in a row of "
            "their own. Add boundaries that cover the rings to see where they are.",
            outside=outside,
        )
    elif outside:
        message = tr(
            "{outside:,} households lie outside the boundaries. They are counted, in a row of "
            "their own. Add boundaries that cover the rings to see where they are.",
            outside=outside,
        )
        # Simplified boundaries drop a few inhabited islets.
        share = outside / sum(zone.households for zone in outcome.zones)
        (notes.note if outside < 20 and share < 1e-3 else notes.warn)(message)
