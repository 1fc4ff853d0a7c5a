"""The ground that a dish study needs. It imports little, so that reading can begin soon."""

from collections.abc import Sequence

from mapper.core.geodesy import Area
from mapper.model.sites import Radar
from mapper.propagation.base import PropagationModel, named_model
from mapper.propagation.p452 import P452
from mapper.scenario.loading import Scenario
from mapper.scenario.workspace import Workspace
from mapper.studies.dishes.receivers import load_receivers
from mapper.studies.dishes.rings import reach_m
from mapper.studies.dishes.settings import (
    CostSettings,
    DishSettings,
    ExpectedSettings,
    SurveySettings,
    UncertaintySettings,
)

_PERCENTS = (50, 30, 20, 10, 5, 3, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002)
# Rarer times widen the ground to be read without end, so they come only when asked for.
_RAREST_PERCENT = 1.0
# So that a radar which hits nothing still gets a map.
_SMALLEST_AREA_RADIUS_M = 1000.0


def study_area(workspace: Workspace, radars: Sequence[Radar], at_least_m: float = 0.0) -> Area:
    """The ground on which any of these radars could break a dish."""
    scenario = workspace.scenario
    receivers = load_receivers(scenario.settings("dishes", DishSettings), workspace)
    scenario.settings("cost", CostSettings)
    scenario.settings("survey", SurveySettings)
    scenario.settings("uncertainty", UncertaintySettings)
    offset_db = expected_settings(scenario).level_offset_db
    central_db = max(offset_db.central, 0)
    _, model = named_model(scenario, "delta-bullington")
    gain_db = model.max_gain_db + central_db
    least_m = max(at_least_m, _SMALLEST_AREA_RADIUS_M)
    circles = [(r.lon, r.lat, max(reach_m(r, receivers, gain_db), least_m)) for r in radars]
    # Only the high end of the expected count's range, and the chart by time, reach further.
    further_db = max(offset_db.high, further_gain_db(model), central_db) - central_db
    return Area.around(circles, widening=10 ** (further_db / 20))


def expected_settings(scenario: Scenario) -> ExpectedSettings:
    settings = scenario.settings("expected", ExpectedSettings)
    given = settings.model_fields_set
    if "level_offset_db" in given or not scenario.settings("dishes", DishSettings).pattern:
        return settings
    # A measured pattern already has the other azimuths, which the low end stands for.
    offset_db = settings.level_offset_db.model_copy(update={"low": 0.0})
    return ExpectedSettings.model_construct(
        given, **dict(settings) | {"level_offset_db": offset_db}
    )


def further_gain_db(model: PropagationModel) -> float:
    """How much stronger a path can be at the chart's rarest time than at the scenario's."""
    if not isinstance(model, P452):
        return 0.0
    return model.gain_db(chart_percents(model)[-1]) - model.max_gain_db


def chart_percents(model: P452) -> list[float]:
    own = model.options.time_percent
    return sorted({own, *(p for p in _PERCENTS if p >= min(own, _RAREST_PERCENT))}, reverse=True)
