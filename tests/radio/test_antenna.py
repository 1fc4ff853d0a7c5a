import numpy as np
import pytest

from mapper.radio.antenna import blanking_loss_db, null_loss_db

STEPS = ((3, 23), (15, 35))


def test_a_blanked_sector_keeps_its_side_lobes():
    azimuth_deg = np.array([99, 102.9, 103.1, 114.9, 115.1, 124.9, 125.1, 137.1, 141])
    loss_db = blanking_loss_db([(100, 140)], STEPS, azimuth_deg)
    assert loss_db.tolist() == [0, 0, 23, 23, 35, 35, 23, 0, 0]


@pytest.mark.parametrize("sectors", [[(340, 20)], [(340, 360), (0, 20)], [(340, 5), (355, 20)]])
def test_sectors_merge_across_north(sectors):
    loss_db = blanking_loss_db(sectors, STEPS, np.array([0, 359.5, 350, 10, 19, 180]))
    assert loss_db.tolist() == [35, 35, 23, 23, 0, 0]


def test_the_whole_circle_has_no_edge():
    assert blanking_loss_db([(0, 360)], STEPS, np.array([0, 1, 359.0])).tolist() == [35] * 3


def test_a_null_is_as_deep_at_its_edges():
    assert null_loss_db([(10, 12)], 20, np.array([9.9, 10.1, 11.9, 12.1])).tolist() == [
        0,
        20,
        20,
        0,
    ]
