"""Finds ground inside the study that the household data does not speak for."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from mapper import japan
from mapper.geodesy import METRES_PER_DEGREE, area_km2, earth_centred_m
from mapper.ground.households import Households
from mapper.notes import Notes
from mapper.text import Text

# In the 2020 census every town this large has an inhabited cell within 2 km of its position.
_TOWN_POPULATION = 5000
_TOWN_GAP_M = 3000.0
_SLIVER_SHARE = 1e-4
_MOST_NAMED = 8


def warn_of_gaps(households: Households, ground: shapely.Geometry, notes: Notes) -> None:
    """Check the data's stated extent, then look for towns with nobody in them."""
    if households.estimated or households.dish_model is not None:
        return
    gaps = _uncovered_prefectures(households, ground)
    if gaps:
        total_km2 = sum(km2 for _, km2 in gaps)
        names = _listed([name for name, _ in gaps])
        notes.warn(
            f"The household data does not cover about {total_km2:,.1f} km² of land inside the "
            f"study, in {names.en}. Households there are not counted. Add the census files for it.",
            f"検討範囲内の陸地のうち約 {total_km2:,.1f} km²（{names.ja}）に世帯データがありません。"
            "その世帯は集計に含まれません。該当する国勢調査ファイルを追加してください。",
        )
    claimed = ground if households.coverage is None else ground.intersection(households.coverage)
    if towns := _empty_towns(households, claimed):
        names = _listed(towns)
        notes.warn(
            f"The household data does not cover {names.en}, inside the study. "
            "Households there are not counted. Add the data for that ground.",
            f"検討範囲内の {names.ja} に世帯データがありません。"
            "その世帯は集計に含まれません。該当地域のデータを追加してください。",
        )
    elif not gaps and not households.count.any():
        notes.warn(
            "The household data has nobody in the study area. Check that it covers the site.",
            "検討範囲内に世帯がありません。世帯データが設置場所を含むか確認してください。",
        )


def _uncovered_prefectures(
    households: Households, ground: shapely.Geometry
) -> list[tuple[Text, float]]:
    if households.coverage is None:
        return []
    gaps = []
    for prefecture in japan.prefectures():
        gap = prefecture.outline.intersection(ground).difference(households.coverage)
        if gap.area > _SLIVER_SHARE * ground.area:
            gaps.append((prefecture.name, area_km2(gap.buffer(0))))
    return sorted(gaps, key=lambda gap: -gap[1])


def _empty_towns(households: Households, ground: shapely.Geometry) -> list[Text]:
    towns = japan.towns()
    inside = shapely.contains_xy(ground, towns.lon, towns.lat)
    index = np.flatnonzero(inside & (towns.population >= _TOWN_POPULATION))
    if len(index) and len(households.count):
        cells = KDTree(earth_centred_m(households.lon, households.lat), balanced_tree=False)
        gap_m = cells.query(earth_centred_m(towns.lon[index], towns.lat[index]))[0]
        index = index[gap_m > _TOWN_GAP_M + households.height_deg.max() * METRES_PER_DEGREE]
    return [towns.names[town] for town in index]


def _listed(names: list[Text]) -> Text:
    shown, more = names[:_MOST_NAMED], len(names) - _MOST_NAMED
    en, ja = ", ".join(name.en for name in shown), "、".join(name.ja for name in shown)
    return Text(f"{en} and {more} more", f"{ja} ほか{more}か所") if more > 0 else Text(en, ja)
