from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mapper import InputError
from mapper.scenario.workspace import open_workspace
from mapper.studies.dishes.pricing import Rates, chosen_remedy, load_prices, price, price_by_row
from mapper.studies.dishes.settings import CostSettings
from mapper.studies.dishes.tally import Tally
from tests.support import scenario

RATES = Rates(
    models=("A", "E", "CS"),
    replacements=("A", "P2"),
    shielding_factor=0.5,
    shares=np.array([0.25, 0.75, 1.0]),
    own_rate=0.4,
    shared_dish_rate=0.02,
    cs_rate=0.1,
    hardware_yen={"A": 7000, "P2": 20_000, "CS": 15_000, "unfixable": 100_000},
    labour_yen=10_000,
    shared_extra_yen=50_000,
    travel_yen_per_hour=4000,
)
# Far out only E fails; nearer, A fails too and only P2 passes; next door nothing does.
HOUSEHOLDS = np.array([[0, 8000, 0], [800, 800, 0], [400, 400, 400]], float)
TALLY = Tally(
    zone=np.array([0, 1, 1]),
    stand=np.zeros(3, int),
    passing=np.array([0b11, 0b10, 0]),
    affected=HOUSEHOLDS,
    counted=HOUSEHOLDS,
    travel_hours=HOUSEHOLDS * np.array([[0.5], [0.25], [0]]),
)


def test_the_bill_worked_by_hand():
    bill = price(TALLY, RATES)
    assert bill.own_dishes == pytest.approx(np.array([[0, 1200, 0], [40, 120, 0], [20, 60, 20]]))
    assert bill.shared_dishes == pytest.approx(np.array([[0, 60, 0], [2, 6, 0], [1, 3, 0]]))
    total = bill.sum()
    assert total.dishes == pytest.approx(1260 + 168 + 84 + 20)
    assert total.unfixable_dishes == pytest.approx(84)  # CS has a remedy of its own
    hardware = 1260 * 7000 + 168 * 20_000 + 84 * 100_000 + 20 * 15_000
    labour, travel = 1532 * 10_000 + 72 * 50_000, (1260 * 0.5 + 168 * 0.25) * 4000
    assert (total.hardware_yen, total.labour_yen, total.travel_yen) == pytest.approx(
        (hardware, labour, travel)
    )
    assert total.cost_yen == pytest.approx(hardware + labour + travel)


def test_totals_by_zone_keep_the_zones_with_nothing():
    assert price(TALLY, RATES).by_zone(TALLY.zone, 3).dishes == pytest.approx([1260, 272, 0])


@pytest.mark.parametrize(
    ("a_yen", "chosen", "paid_yen"),
    [(7000, 0, 7000), (20_000, 0, 20_000), (30_000, 1, 20_000)],
)
def test_the_cheapest_replacement_that_passes_is_fitted(a_yen, chosen, paid_yen):
    rates = replace(RATES, hardware_yen={**RATES.hardware_yen, "A": a_yen})
    assert chosen_remedy(TALLY.passing, rates).tolist() == [chosen, 1, 2]
    assert price(TALLY, rates).hardware_yen[0].sum() == pytest.approx(1260 * paid_yen)


def test_with_no_replacements_every_bs_dish_is_unfixable():
    tally = replace(TALLY, passing=np.zeros(3, int))
    bill = price(tally, replace(RATES, replacements=())).sum()
    assert bill.unfixable_dishes == pytest.approx(1512)


def test_many_draws_are_priced_as_each_would_be_alone():
    own, yen = np.array([[0.1], [0.6]]), np.array([[5000.0], [30_000.0]])

    def rates(own, yen):
        return replace(RATES, own_rate=own, hardware_yen={**RATES.hardware_yen, "A": yen})

    together = price(TALLY, rates(own, yen)).cost_yen.sum((1, 2))
    alone = [price(TALLY, rates(own[i, 0], yen[i, 0])).sum().cost_yen for i in (0, 1)]
    assert together == pytest.approx(alone)


@given(st.lists(st.integers(0, 3), min_size=3, max_size=3))
def test_losing_a_replacement_never_costs_less(kept):
    fewer = replace(TALLY, passing=TALLY.passing & np.array(kept))
    assert price(fewer, RATES).sum().cost_yen >= price(TALLY, RATES).sum().cost_yen


def prices(folder, replacements=("A", "D", "P2"), table=None, **hardware_yen):
    if table:
        (folder / "prices.csv").write_text(f"model,low_yen,central_yen,high_yen\n{table}")
    settings = CostSettings(hardware_yen=hardware_yen, prices=table and "prices.csv")
    workspace = open_workspace(scenario(folder))
    return load_prices(settings, replacements, workspace), workspace.notes


def test_the_scenario_beats_the_price_table_which_beats_the_defaults(tmp_path):
    found, notes = prices(tmp_path, table="A,1,2,3\nD,,9000,9500\n", A=8000)
    assert found["A"].model_dump() == {"low": 8000, "central": 8000, "high": 8000}
    assert found["D"].model_dump() == {"low": 9000, "central": 9000, "high": 9500}
    marks = {each.key.rpartition(".")[2]: each.mark for each in notes.assumptions}
    assert (marks["A"], marks["D"], marks["P2"]) == ("user", "user", "placeholder")


@pytest.mark.parametrize(
    ("given_prices", "message"),
    [
        ({"Z": 1}, "'Z' has a price but is never fitted"),
        ({"replacements": ("P1",)}, "P1 has no price"),
        ({"A": 150_000}, "A costs more than 'unfixable'"),
        ({"table": "A,1,2,3\nA,1,2,3\n"}, "prices.csv: model A has two rows"),
        ({"table": "A,5,2,3\n"}, "prices.csv, model A: .*low <= central"),
    ],
)
def test_bad_prices_are_refused(tmp_path, given_prices, message):
    with pytest.raises(InputError, match=message):
        prices(tmp_path, **given_prices)


@pytest.mark.parametrize("cs_is_hit", [True, False])
def test_pricing_by_row_is_the_sum_over_the_models(cs_is_hit):
    kept = np.array([1, 1, cs_is_hit])
    tally = replace(TALLY, stand=np.array([1, 3, 4]), counted=HOUSEHOLDS * kept)
    tally = replace(tally, travel_hours=(TALLY.travel_hours + 9) * kept)
    rates = replace(RATES, roof_share=0.3, flats_sharing=0.8, households_per_shared_dish=20)
    for key, values in vars(price(tally, rates).sum(1)).items():
        assert values.any()
        assert getattr(price_by_row(tally, rates), key) == pytest.approx(values), key
