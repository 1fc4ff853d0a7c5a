"""Runs the dish study from end to end, and gathers its Result."""

from mapper.ground.sites import Radar
from mapper.notes import Notes
from mapper.result import Result
from mapper.study import tables
from mapper.study.analysis import analyse
from mapper.study.caveats import note_caveats, note_placeholders, note_travel
from mapper.study.drawings import study_drawings
from mapper.study.figures import DishFigures
from mapper.study.network import contributions
from mapper.study.setup import load_setup
from mapper.study.summary import summary_values
from mapper.study.survey import Survey
from mapper.text import Text
from mapper.workspace import Workspace


def dish_result(workspace: Workspace) -> Result:
    radars, notes = workspace.sites(Radar), workspace.notes
    setup = load_setup(workspace, radars)
    boundaries = workspace.data("boundaries")
    survey = Survey(setup, radars)
    analysis = analyse(survey, boundaries)
    figures, network = analysis.figures, contributions(survey)

    note_caveats(setup, radars, survey.terrain_missing_households(), notes)
    _note_outside(figures, notes)
    off_network_dishes = note_travel(survey, analysis.by_piece, notes)
    note_placeholders(notes)

    municipalities = tables.municipalities_table(figures)
    by_radar = [tables.radars_table(figures, network)] if len(radars) > 1 else []
    bounds = workspace.area.bounds
    names = ", ".join(radar.name for radar in radars) if len(radars) < 4 else f"{radars[0].name}, …"
    title = Text(f"Satellite dishes affected by {names}", f"衛星放送受信への影響：{names}")
    return Result(
        kind=workspace.kind,
        title=workspace.title(title),
        values=summary_values(analysis, network, workspace.data("roads"), off_network_dishes),
        notes=notes,
        bounds=bounds,
        figures=tables.headline(figures),
        tables=(tables.models_table(figures), *by_radar, municipalities),
        charts=(tables.tornado_chart(analysis),) if analysis.tornado else (),
        drawings=(*workspace.drawings(), *study_drawings(analysis, municipalities, bounds)),
        dishes=figures,
    )


def _note_outside(figures: DishFigures, notes: Notes) -> None:
    if outside := round(sum(zone.households for zone in figures.zones if not zone.code)):
        notes.warn(
            f"{outside:,} households lie outside the boundaries. They are counted, in a row of "
            "their own. Add boundaries that cover the rings to see where they are.",
            f"{outside:,} 世帯が行政区域データの外にあります。「区域外」の行で集計しています。"
            "内訳を見るには、離隔円を覆う行政区域データを追加してください。",
        )
