"""Nothing that a release offered or stored is lost. Additions are allowed."""

import json
import shutil
from pathlib import Path

import pytest

import mapper
from mapper.propagation.base import Propagation
from tests.compatibility import surface

EXTRAS = {"ocean-radar": "ITS", "ocean-limit": "ITS"}
RELEASES = sorted(Path(__file__).with_name("releases").iterdir())


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def data_dir(release, tmp_path):
    shutil.unpack_archive(release / "data-folder.zip", tmp_path / "data")
    return tmp_path / "data"


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def test_every_command_keeps_its_flags(release):
    now = surface.flags()
    for command, flags in recorded(release, "flags").items():
        for flag, was in flags.items():
            optional_now = was["required"] and not now[command][flag]["required"]
            assert optional_now or now[command][flag] == was, (command, flag)
        added = now[command].keys() - flags.keys()
        assert not [flag for flag in added if now[command][flag]["required"]], command


def broken_calls(was, now):
    """The parameters through which a call that worked would fail, or mean something else."""
    by_name = {each[0]: each for each in now}
    for position, (name, kind, *default) in enumerate(was):
        _, new_kind, *new_default = by_name.get(name, (name, None))
        moved = kind.startswith("POSITIONAL") and now[position:][:1] != [by_name.get(name)]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or moved:
            yield name
        elif default and default != ["..."] and new_default != default:
            yield f"{name}'s default"
        elif default and not new_default:
            yield f"{name} is required"
    known = {each[0] for each in was}
    for name, kind, *default in now:
        if name not in known and not default and not kind.startswith("VAR"):
            yield f"{name} is required"


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (lambda a, b=1, c=2, **more: None, False),
        (lambda a: None, True),
        (lambda a, b: None, True),
        (lambda a, b=2: None, True),
        (lambda a, c=2, b=1: None, True),
        (lambda a, *, b=1: None, True),
        (lambda a, b=1, *, c: None, True),
    ],
)
def test_a_broken_signature_is_noticed(now, broken):
    was = surface.parameters(lambda a, b=1: None)
    assert any(broken_calls(was, surface.parameters(now))) == broken


def test_the_public_names_take_the_same_calls(release):
    was, now = recorded(release, "public_names"), surface.public_names()
    assert not was.keys() - now.keys()
    broken = {name: list(broken_calls(was[name], now[name] or [])) for name in was if was[name]}
    assert not {name: faults for name, faults in broken.items() if faults}


@pytest.fixture
def ground_distances(monkeypatch):
    """The first release took distances along the ground. Only that correction is undone."""
    monkeypatch.setattr(Propagation, "drop_m", lambda _, site, deg, far_m, up_m: 0 * (far_m + up_m))


@pytest.mark.usefixtures("ground_distances")
@pytest.mark.parametrize("case", surface.CASES)
def test_outputs_keep_their_names_and_figures(release, case, data_dir, cli, tmp_path):
    if (was := recorded(release, "outputs").get(case)) is None:
        pytest.skip("newer than this release")
    if case in EXTRAS:
        pytest.importorskip(EXTRAS[case])
    outcome = cli(*surface.CASES[case], "--data-dir", data_dir, "--out", tmp_path / "out")
    assert outcome.status == 0, outcome.err
    now = surface.outputs(tmp_path / "out")
    assert not was["names"].keys() - now["names"].keys()
    for file, names in was["names"].items():
        assert not set(names) - set(now["names"][file]), file
    figures = {key: now["figures"].get(key) for key in was["figures"]}
    assert figures == pytest.approx(was["figures"], rel=1e-6)


def test_the_data_folder_serves_every_layer(data_dir):
    summary = mapper.run(surface.FETCHED, data_dir=data_dir).summary
    keys = {entry["key"] for entry in summary["assumptions"]}
    assert {"fetch.households", "fetch.terrain", "fetch.boundaries", "fetch.roads"} <= keys


@pytest.mark.usefixtures("ground_distances")
def test_a_half_finished_screen_resumes(release, data_dir, tmp_path):
    checkpoint = Path(shutil.copy(release / surface.CHECKPOINT, tmp_path))
    finished = len(checkpoint.read_text("utf-8").splitlines()) - 1
    grid = surface.GRID | {"range_km": 8, "data_dir": data_dir}
    resumed = mapper.screen(surface.FETCHED, **grid, checkpoint=checkpoint).summary
    afresh = mapper.screen(surface.FETCHED, **grid).summary
    assert 0 < resumed["resumed"] == finished < resumed["candidates"]
    assert resumed["best_sites"]
    assert resumed["best_sites"] == afresh["best_sites"]
