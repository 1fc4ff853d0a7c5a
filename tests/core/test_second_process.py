import json
import os
import threading
import time

import geopandas as gpd
import psutil
import pytest
import shapely

from mapper.core import second_process as module
from mapper.core import threads
from mapper.core.second_process import ahead, elsewhere, second_process
from mapper.core.threads import meanwhile, run_threaded
from tests.support import toml_text


@pytest.fixture(autouse=True)
def _two_cores(monkeypatch):
    monkeypatch.delenv("PAWR_MAPPER_PROCESSES")
    for each in (module, threads):
        monkeypatch.setattr(each, "core_count", lambda: 2)


def test_work_goes_there_and_comes_back_here_when_it_cannot():
    with second_process():
        other = elsewhere(os.getpid)()
        assert other != os.getpid()
        assert elsewhere(print, "noise")() is None
        assert elsewhere(lambda: os.getpid())() == os.getpid()  # cannot be pickled
        with pytest.raises(ZeroDivisionError):
            elsewhere(divmod, 1, 0)()
        assert elsewhere(os.getpid)() == other
        psutil.Process(other).kill()
        assert elsewhere(os.getpid)() == os.getpid()


def test_it_ends_with_the_block_though_busy():
    with second_process():
        other = elsewhere(os.getpid)()
        elsewhere(time.sleep, 600)
    assert not psutil.pid_exists(other)


def test_a_study_is_the_same_with_it_and_without(cli, tmp_path, monkeypatch):
    road = shapely.LineString([(139.5, 35.8), (139.7, 35.9)])
    gpd.GeoDataFrame(geometry=[road], crs=4326).to_file(tmp_path / "roads.gpkg")
    (tmp_path / "s.toml").write_text(toml_text({"eirp_dbw": 45}, '[roads]\npath = "roads.gpkg"'))
    with monkeypatch.context() as only_there, second_process():
        only_there.setattr("layers.roads.read_roads", pytest.fail)
        only_there.setattr("mapper.export.geopackage.writer.write_geopackage", pytest.fail)
        only_there.setattr("layers.roads.RoadsLayer.draw", pytest.fail)
        only_there.setattr("mapper.export.page.overlays.raster_image", pytest.fail)
        only_there.setattr("folium.Figure", pytest.fail)
        assert cli("run", tmp_path / "s.toml", "--out", tmp_path / "two").status == 0
    monkeypatch.setenv("PAWR_MAPPER_PROCESSES", "1")
    assert cli("run", tmp_path / "s.toml", "--out", tmp_path / "one").status == 0
    one, two = (json.loads((tmp_path / n / "summary.json").read_bytes()) for n in ("one", "two"))
    assert one == two
    assert any("road_class" in warning for warning in two["warnings"])
    one, two = (gpd.read_file(tmp_path / n / "study.gpkg", layer="cells") for n in ("one", "two"))
    assert one.equals(two)
    assert (tmp_path / "one/map.html").read_bytes() == (tmp_path / "two/map.html").read_bytes()


def test_a_call_begun_ahead_is_made_once():
    with second_process():
        ahead(time.time)
        later = elsewhere(time.time_ns)() / 1e9
        assert elsewhere(time.time)() <= later <= elsewhere(time.time)()


def test_work_on_a_second_thread_stops_when_the_first_fails():
    begun, done = threading.Event(), []

    def chunk(number):
        begun.set()
        time.sleep(0.01)
        done.append(number)

    with pytest.raises(KeyError), meanwhile(lambda: run_threaded(chunk, range(5000), "")):
        begun.wait()
        raise KeyError
    assert len(done) < 5000
