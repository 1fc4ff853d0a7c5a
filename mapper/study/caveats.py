"""Warnings that can be given only once the counting is done."""

from collections.abc import Sequence

import shapely

from mapper.geodesy import ring
from mapper.ground.sites import Radar
from mapper.notes import Notes
from mapper.study.coverage import warn_of_gaps
from mapper.study.pricing import price
from mapper.study.separation import note_basis, widest_ring_m
from mapper.study.setup import Setup
from mapper.study.survey import Survey
from mapper.study.tally import Tally

# Below this the built-in estimate is out by more than it tells.
_ESTIMATE_USELESS_BELOW_M = 10_000.0


def note_caveats(
    setup: Setup, radars: Sequence[Radar], terrain_missing_households: float, notes: Notes
) -> None:
    """What any figure for these radars should carry."""
    discs = []
    for radar in radars:
        note_basis(radar, setup.radio.receivers, notes)
        widest_m = widest_ring_m(radar, setup.radio.receivers)
        if widest_m > 0:
            discs.append(ring(radar.lon, radar.lat, widest_m))
        if setup.households.estimated and 0 < widest_m < _ESTIMATE_USELESS_BELOW_M:
            notes.warn(
                f"Every ring of {radar.name} is under 10 km, where the built-in estimate is "
                "useless. Do not quote these counts: add census files.",
                f"{radar.name} の離隔円はすべて10 km未満で、内蔵の推計は役に立ちません。"
                "この台数は引用せず、国勢調査ファイルを追加してください。",
            )
    if discs:
        warn_of_gaps(setup.households, shapely.union_all(discs), notes)
    if missing := round(terrain_missing_households):
        notes.warn(
            f"Terrain is missing on the paths to {missing:,} households. They are treated as "
            "unshielded, so the count may be too high. Add terrain that covers the rings.",
            f"{missing:,} 世帯への経路に標高データの欠損があります。遮蔽なしとして扱ったため、"
            "台数が過大になるおそれがあります。離隔円を覆う標高データを追加してください。",
        )
    if not setup.uses_terrain and discs:
        factor = setup.dishes.shielding_factor.central
        notes.warn(
            f"No terrain is used: {factor:g} of the dishes in each ring are counted, a guess that "
            "the Report itself calls an open problem.",
            f"地形を考慮していません。離隔円内のアンテナに補正係数 {factor:g} を掛けていますが、"
            "これは報告書でも今後の検討課題とされている仮定です。",
        )


def note_placeholders(notes: Notes) -> None:
    count = sum(assumption.mark == "placeholder" for assumption in notes.assumptions)
    if count:
        notes.warn(
            f"Placeholders with no source stand for {count} of the assumptions. Replace them "
            "before budgeting from these figures.",
            f"仮定のうち {count} 件は出典のない仮置きの値です。"
            "予算の根拠にする前に置き換えてください。",
        )


def note_travel(survey: Survey, by_piece: Tally, notes: Notes) -> float:
    """Say how many dishes the roads do not serve, and return that number."""
    setup = survey.setup
    dishes = price(by_piece, setup.rates).dishes.sum(axis=1)
    off_network = float(dishes[survey.trips.off_network[by_piece.zone]].sum())
    if count := round(off_network):
        detour = setup.cost.detour_factor
        notes.warn(
            f"Travel to {count:,} dishes is off the road network, and is taken as the straight "
            f"line × {detour:g}.",
            f"{count:,} 台は道路網で到達できないため、移動距離を直線距離 × {detour:g} としました。",
        )
    if count := round(dishes[survey.trips.beyond_a_day(setup.cost)[by_piece.zone]].sum()):
        notes.warn(
            f"{count:,} dishes are beyond a day's round trip, so each bears a whole journey and "
            "travel is overstated. List nearer depots in [cost] depots.",
            f"{count:,} 台は日帰りできない距離にあり、1台ごとに往復分を計上したため移動費が"
            "過大です。[cost] depots に近くの拠点を指定してください。",
        )
    return off_network
