"""Loads and checks the settings and layers of a dish study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mapper.core.errors import InputError
from mapper.core.geodesy import Area
from mapper.core.text import tr
from mapper.io.formats.antenna_patterns import PATTERN_SUFFIXES, read_vertical_pattern
from mapper.model.sites import Place, Radar
from mapper.propagation.base import choose_propagation
from mapper.radio.antenna import VerticalPattern
from mapper.scenario.named_tables import read_named_table
from mapper.scenario.workspace import Workspace
from mapper.spatial.routing import Router
from mapper.studies.dishes.area import expected_settings, study_area
from mapper.studies.dishes.assumptions import record_study_assumptions
from mapper.studies.dishes.exposure import RadioModel
from mapper.studies.dishes.idle_settings import note_idle_tables
from mapper.studies.dishes.inputs import Inputs
from mapper.studies.dishes.pricing import load_prices
from mapper.studies.dishes.receivers import Receivers, load_receivers
from mapper.studies.dishes.settings import (
    CS_MODEL,
    CostSettings,
    DishSettings,
    SurveySettings,
    UncertaintySettings,
)


def load_radio_model(workspace: Workspace, radars: Sequence[Radar]) -> RadioModel:
    receivers = load_receivers(workspace.scenario.settings("dishes", DishSettings), workspace)
    specs = dict.fromkeys(radar.vertical_pattern for radar in radars if radar.vertical_pattern)
    patterns = {spec: _vertical_pattern(spec, workspace) for spec in specs}
    return RadioModel(receivers, choose_propagation(workspace), patterns)


def load_inputs(
    workspace: Workspace,
    radars: Sequence[Radar],
    radio: RadioModel | None = None,
) -> Inputs:
    """Load the layers for `workspace.area`, and take in any [survey]."""
    scenario = workspace.scenario
    dishes = scenario.settings("dishes", DishSettings)
    cost = scenario.settings("cost", CostSettings)
    survey = scenario.settings("survey", SurveySettings)
    trial = () if survey.path is None else survey.radar or workspace.sites(Radar)
    if radio is None or trial:
        radio = load_radio_model(workspace, [*radars, *trial])
    _check_models(dishes, radio.receivers, f"{scenario.name}, [dishes]")
    if dishes.clutter_share.central > 0 and not radio.propagation.model.uses_terrain:
        raise InputError(
            "{scenario}, [dishes] clutter_share: in free space the shielding factor already "
            "stands for buildings. Add [terrain], or lower shielding_factor instead.",
            scenario=scenario.name,
        )
    prices = load_prices(cost, dishes.replacements, workspace)
    households = workspace.data("households")
    if households.dish_model is not None:
        where = tr("{scenario}, the dishes in [households]", scenario=scenario.name)
        for model in np.unique(households.dish_model):
            radio.receivers.index(str(model), where)
    inputs = Inputs(
        dishes,
        cost,
        scenario.settings("uncertainty", UncertaintySettings),
        expected_settings(scenario),
        radio,
        households,
        prices,
        Router(workspace.data("roads"), cost),
        _depots(cost, workspace),
        workspace.data("buildings"),
        workspace.data("housing"),
    )
    record_study_assumptions(inputs, radars, workspace.notes)
    note_idle_tables(inputs, radars, workspace)
    if not trial:
        return inputs
    # A survey is weighed on its own ground, so that every command learns the same from it.
    ground = _survey_ground(workspace, trial)
    if workspace.in_tiles or not ground.geometry.equals(workspace.area.geometry):
        home = Workspace(scenario)
        home.data_folder, home.notes, home.area = workspace.data_folder, workspace.notes, ground
        home.site_type = Radar
        found = load_inputs(home, trial)
        learnt = ("dishes", "uncertainty", "expected", "belief", "findings")
        return replace(inputs, unsurveyed=inputs, **{key: getattr(found, key) for key in learnt})
    from mapper.studies.dishes.visits.update import with_survey  # late: it loads the kernels

    return with_survey(inputs, survey, trial, workspace)


def _survey_ground(workspace: Workspace, trial: Sequence[Radar]) -> Area:
    """That of the radars that sent, and of the scenario's radars beside them."""
    sent = study_area(workspace, trial).geometry
    beside = [
        radar
        for radar in workspace.sites(Radar)
        if radar not in trial and study_area(workspace, [radar]).geometry.intersects(sent)
    ]
    return study_area(workspace, [*trial, *beside])


def _check_models(dishes: DishSettings, receivers: Receivers, where: str) -> None:
    for key, names in (("shares", list(dishes.shares)), ("replacements", dishes.replacements)):
        for name in names:
            receivers.index(name, f"{where} {key}")
        if CS_MODEL in names or len(set(names)) < len(names):
            raise InputError(
                "{where} {key}: list each BS model once. CS has its own cs_rate.",
                where=where,
                key=key,
            )


def _depots(cost: CostSettings, workspace: Workspace) -> tuple[Place, ...]:
    if cost.depots is None:
        return ()
    _, depots = read_named_table(workspace, "[cost] depots", cost.depots, Place)
    return tuple(depots)


def _vertical_pattern(spec: str, workspace: Workspace) -> VerticalPattern:
    path = workspace.scenario.file(spec, "vertical_pattern", PATTERN_SUFFIXES)
    workspace.notes.add_input("vertical_pattern", path)
    return read_vertical_pattern(path, workspace.notes)
