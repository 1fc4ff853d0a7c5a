"""The checks of the Report's sections 2.3.3 and 4.4.1."""

import csv
import math

import numpy as np
import pytest

from mapper.core.resources import data_path
from mapper.model.sites import Radar
from mapper.radio.channels import channels_hit
from mapper.radio.immunity import Cut, s_plus_d_db
from mapper.radio.link_budget import BS, free_space_loss_db, separation_m
from mapper.radio.look_angles import look_angles
from mapper.radio.uniform_count import uniform_dishes
from mapper.studies.dishes.receivers import Receivers, channel_plan, report_cuts
from mapper.studies.dishes.rings import channel_names, rings
from tests.support import SAITAMA


def table(name):
    with data_path(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def rings_at(worst_case=False, **changes):
    return rings(Radar(**SAITAMA | changes), Receivers(report_cuts(), worst_case))


def test_all_144_printed_distances():
    errors_db = []
    for row in table("s_plus_d.csv"):
        elevation_deg = np.array([float(row["dish_elevation_deg"])])
        immunity_db = s_plus_d_db(
            report_cuts()[row["model"]], float(row["image_mhz"]), elevation_deg
        )
        allowed = BS.allowed_pfd_dbw_m2(elevation_deg, immunity_db)
        for key, spared_db in (("printed_with_margin_m", 0), ("printed_no_margin_m", 12.2)):
            ours_m = separation_m(66.4, allowed + spared_db)[0]
            errors_db.append(abs(20 * math.log10(ours_m / float(row[key]))))
    assert len(errors_db) == 144
    assert max(errors_db) < 0.11


@pytest.mark.parametrize("name", ["s_plus_d.csv", "channels.csv"])
def test_the_shipped_tables_are_the_transcribed_ones(shared, name):
    assert data_path(name).read_bytes() == (shared / "reference" / name).read_bytes()


def test_image_frequencies_are_the_printed_ones():
    printed = [float(row["printed_image_mhz"]) for row in table("channels.csv")]
    assert [channel.image_mhz for channel in channel_plan()] == pytest.approx(printed)


def test_9425_hits_bs_11_alone():
    assert [channel.name for channel in channels_hit(channel_plan(), 9425)] == ["BS-11"]


def test_the_9400_band_covers_bs_7_to_19_with_no_gap_to_hide_in():
    hits = [channel_names(mhz, "BS") for mhz in np.arange(9300, 9500.01, 0.25)]
    assert all(hits)
    assert {name for hit in hits for name in hit} == {f"BS-{n}" for n in range(7, 20, 2)}


def test_the_9700_band_troubles_cs_only():
    assert channel_names(9795, "CS") == ["JD7", "JD8"]
    for mhz in range(9705, 9796):
        assert channel_names(mhz, "CS")
        assert not channel_names(mhz, "BS")


def test_the_band_edges_include_the_pulses_and_the_drift():
    # BS-1's image ends at 9628.52 + 17.25; JD16's starts at 9667 - 13.5.
    assert channel_names(9645.77 + 1.5 + 2.5 - 0.01, "BS") == ["BS-1"]
    assert channel_names(9645.77 + 1.5 + 2.5 + 0.01, "BS") == []
    assert channel_names(9653.5 - 1.5 - 2.75 + 0.01, "CS") == ["JD16"]
    assert channel_names(9653.5 - 1.5 - 2.75 - 0.01, "CS") == []


@pytest.mark.parametrize(
    ("lon", "lat", "elevation_deg"),
    [(141.673, 45.416, 29), (139.692, 35.689, 38), (124.156, 24.341, 57)],
)
def test_dish_elevation_at_wakkanai_tokyo_and_ishigaki(lon, lat, elevation_deg):
    assert look_angles(lon, lat).elevation_deg == pytest.approx(elevation_deg, abs=0.5)


def test_tokyo_points_at_38_0_and_224_4():
    aim = look_angles(139.75, 35.69)
    assert (aim.elevation_deg, aim.azimuth_deg) == pytest.approx((38.0, 224.4), abs=0.1)


@pytest.mark.parametrize(("eirp_dbw", "printed_m"), [(67, 490), (74, 1097)])
def test_cs_distances(eirp_dbw, printed_m):
    found = rings_at(frequency_mhz=9750, eirp_dbw=eirp_dbw)
    assert found["CS"].with_margin_m == found["CS"].no_margin_m == pytest.approx(printed_m, abs=0.5)
    assert found["E"].with_margin_m == 0


def test_the_models_that_lost_their_picture_at_saitama_have_the_wider_rings():
    found = {model: ring.no_margin_m for model, ring in rings_at().items()}
    assert min(found[m] for m in "BCE") > max(found[m] for m in ("A", "P1", "P2", "P3"))


def test_the_worst_case_is_the_largest_printed_distance_of_each_model():
    found = rings_at(worst_case=True)
    for model in ("A", "B", "C", "D", "E", "P1", "P2", "P3"):
        rows = [row for row in table("s_plus_d.csv") if row["model"] == model]
        printed_m = max(float(row["printed_with_margin_m"]) for row in rows)
        assert found[model].with_margin_m == pytest.approx(printed_m, rel=0.013)


@pytest.mark.parametrize(("new_m", "printed"), [(157, 867_286), (271, 867_276), (2633, 865_681)])
def test_the_reports_count(new_m, printed):
    assert round(uniform_dishes(61_079, new_m)) == pytest.approx(printed, abs=2)


def test_s_plus_d_is_linear_in_db_and_holds_its_ends():
    cuts = [
        Cut(f, e, (0,), (v,))
        for f, e, v in [(9000, 30, 80), (9000, 50, 90), (9400, 30, 100), (9400, 50, 130)]
    ]
    elevations_deg = np.array([10.0, 30, 40, 80])
    assert s_plus_d_db(cuts, 9100, elevations_deg) == pytest.approx([85, 85, 92.5, 100])
    assert s_plus_d_db(cuts, 7000, elevations_deg) == pytest.approx([80, 80, 85, 90])


def test_free_space_loss_is_itu_r_p525():
    assert free_space_loss_db(1000, 1000) == pytest.approx(92.45, abs=0.01)
