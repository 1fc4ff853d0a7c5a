"""The dish study's part of summary.json."""

from typing import Any

import numpy as np

from mapper.core.text import Text, tr
from mapper.model.roads import Roads
from mapper.radio.look_angles import look_angles
from mapper.radio.uniform_count import HOUSEHOLDS_PER_KM2
from mapper.spatial.road_lengths import road_km_inside
from mapper.studies.dishes.count import AtRisk, Case, DishCount
from mapper.studies.dishes.network import Network
from mapper.studies.dishes.pricing import chosen_remedy
from mapper.studies.dishes.report.coverage import Coverage
from mapper.studies.dishes.rings import channel_names
from mapper.studies.dishes.settings import CS_MODEL, UNFIXABLE
from mapper.studies.dishes.uncertainty import Estimate

RANGE_NOTE = tr("The range (5 % to 95 %) reflects the stated assumptions, not a survey.")
UNCHECKED = tr("Neither count has been checked against real failures.")


def range_note(outcome: DishCount) -> Text:
    if (findings := outcome.footprint.inputs.findings) is None:
        return RANGE_NOTE
    if findings.contradicted:
        return tr("The survey contradicts the model, so the range cannot be trusted.")
    return tr(
        "The range (5 % to 95 %) reflects the stated assumptions, updated by {visits:,} visits.",
        visits=findings.visits,
    )


def unchecked(outcome: DishCount) -> Text:
    findings = outcome.footprint.inputs.findings
    if findings is None or not findings.bands:
        return UNCHECKED
    return tr("Neither count has been checked against real failures beyond the survey's pictures.")


def summary_values(outcome: DishCount, roads: Roads, off_network_dishes: float) -> dict[str, Any]:
    footprint, report = outcome.footprint, outcome.report
    receivers = footprint.inputs.radio.receivers
    network, expected = outcome.network, outcome.expected_network
    return {
        "propagation_model": footprint.inputs.radio.propagation.name,
        "households_estimated": outcome.households.estimated,
        "services": {
            each.name: {
                "c_over_i_db": each.carrier_to_interference_db,
                "rain_margin_db": each.rain_margin_db,
            }
            for each in (receivers.bs, receivers.cs)
        },
        "radars": [
            _radar(outcome, number, network, roads) for number in range(len(outcome.radars))
        ],
        **_case(outcome, outcome.with_margin),
        "range_note": range_note(outcome).en,
        "sensitivity": _sensitivity(outcome.with_margin),
        "without_rain_margin": _case(outcome, outcome.no_margin),
        "expected": {
            **_case(outcome, outcome.expected),
            "note": unchecked(outcome).en,
            "coverage": Coverage.of(outcome).rounded(),
            "sensitivity": _sensitivity(outcome.expected),
            "without_rain_margin": _case(outcome, outcome.expected_clear_sky),
            "radars": [{k: v.rounded() for k, v in each.items()} for each in expected.radars],
            "network": _network(expected),
        },
        "report_estimate": {
            "households_per_km2": HOUSEHOLDS_PER_KM2,
            "printed_case_dishes": round(report.printed_dishes),
            "model": report.model,
            "uniform_density_dishes": round(report.uniform_dishes),
            "local_density_dishes": round(report.local_dishes),
        },
        "network": _network(network),
        "households_terrain_missing": round(footprint.terrain_missing_households()),
        "dishes_off_road_network": round(off_network_dishes),
        "roads_schematic": roads.schematic,
    }


def _network(network: Network) -> dict[str, Any]:
    return {"existing": network.existing.rounded(), "added": network.added.rounded()}


def _sensitivity(case: Case) -> list[dict[str, Any]]:
    return [
        {
            "unknown": name,
            "dishes": rounded_range(each.dishes),
            "cost_yen": rounded_range(each.cost_yen),
        }
        for name, each in case.tornado.items()
    ]


def rounded_range(estimate: Estimate) -> dict[str, int]:
    return {level: round(getattr(estimate, level)) for level in ("low", "central", "high")}


def _radar(outcome: DishCount, number: int, network: Network, roads: Roads) -> dict[str, Any]:
    radar, share = outcome.radars[number], network.radars[number]
    aim = look_angles(radar.lon, radar.lat)

    def road_km(radius_m: float) -> float:
        disc = outcome.traces[number][radius_m]
        return 0.0 if disc.is_empty else round(road_km_inside(roads, disc), 2)

    return {
        **radar.model_dump(include={"name", "lat", "lon", "frequency_mhz", "eirp_dbw", "status"}),
        "height_m": radar.height_m if radar.height_asl_m is None else None,
        "height_asl_m": radar.height_asl_m,
        "pulse_width_us": radar.pulse_width_us,
        "dish_elevation_deg": round(float(aim.elevation_deg), 2),
        "dish_azimuth_deg": round(float(aim.azimuth_deg), 2),
        "channels_hit": {name: channel_names(radar.frequency_mhz, name) for name in ("BS", "CS")},
        "rings": {
            model: {
                "with_margin_m": round(each.with_margin_m, 1),
                "no_margin_m": round(each.no_margin_m, 1),
                "with_margin_road_km": road_km(each.with_margin_m),
                "no_margin_road_km": road_km(each.no_margin_m),
            }
            for model, each in outcome.rings[number].items()
        },
        **{name: bill.rounded() for name, bill in share.items()},
    }


def _case(outcome: DishCount, case: Case) -> dict[str, Any]:
    total = case.bill.sum()
    cost_yen = float(total.cost_yen)
    ranged = {
        "dishes_to_replace": case.estimates.dishes,
        "dishes_unfixable": case.estimates.unfixable,
        "cost_yen": case.estimates.cost_yen,
        "households": case.estimates.households,
    }
    return {
        **{key: rounded_range(each) for key, each in ranged.items()},
        "median": {key: round(each.median) for key, each in ranged.items()},
        "central_percentile": {key: round(each.central_percentile) for key, each in ranged.items()},
        "own_dishes": round(float(total.own_dishes)),
        "shared_dishes": round(float(total.shared_dishes)),
        "dishes_by_remedy": _by_remedy(outcome, case),
        "cost_parts_yen": {
            "hardware": round(float(total.hardware_yen)),
            "labour": round(float(total.labour_yen)),
            "travel": round(float(total.travel_yen)),
        },
        "tax_yen": round(cost_yen * outcome.tax_rate),
        "cost_with_tax_yen": round(cost_yen) + round(cost_yen * outcome.tax_rate),
        "crew_days": round(float(outcome.crew_days(total)), 1),
        "models": model_values(outcome, case),
    }


def model_values(outcome: DishCount, case: Case) -> dict[str, dict[str, Any]]:
    bill, if_all = case.bill.sum(0), case.bill_if_all.sum(0)
    return {
        model: {
            **(_exposed(outcome, case, index) if isinstance(case, AtRisk) else {}),
            "own_dishes": round(float(bill.own_dishes[index])),
            "shared_dishes": round(float(bill.shared_dishes[index])),
            "dishes": round(float(bill.dishes[index])),
            "households": round(float(bill.households[index])),
            "cost_yen": round(float(bill.cost_yen[index])),
            "dishes_if_all_this_model": round(float(if_all.dishes[index])),
            "cost_yen_if_all_this_model": round(float(if_all.cost_yen[index])),
        }
        for index, model in enumerate(outcome.rates.models)
    }


def _exposed(outcome: DishCount, case: AtRisk, model: int) -> dict[str, Any]:
    affected = float(case.tally.affected.sum(axis=0)[model])
    free = float(case.free_space_households[model])
    factor = affected / free * float(case.rates.shielding_factor) if free else None
    return {
        "households_affected": round(affected),
        "households_free_space": round(free),
        "shielding_factor": None if factor is None else round(factor, 4),
        "affected_area_km2": round(case.areas_km2[model], 4),
    }


def _by_remedy(outcome: DishCount, case: Case) -> dict[str, int]:
    rates, dishes = outcome.rates, case.bill.dishes
    cs = rates.models.index(CS_MODEL)
    names = (*rates.replacements, UNFIXABLE)
    bs_dishes = np.delete(dishes, cs, axis=1).sum(axis=1)
    totals = np.bincount(chosen_remedy(case.tally.passing, rates), bs_dishes, len(names))
    return {
        **{name: round(float(total)) for name, total in zip(names, totals, strict=True)},
        CS_MODEL: round(float(dishes[:, cs].sum())),
    }
