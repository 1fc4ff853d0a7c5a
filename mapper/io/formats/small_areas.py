"""e-Stat's small areas (小地域, 町丁・字等), which serve as households and as boundaries."""

import numpy as np
import pandas as pd
import shapely

from mapper.core.arrays import Floats
from mapper.io.formats.mesh_grid import census_credit
from mapper.io.formats.vectors import column_text
from mapper.model.notes import Notes

CENSUS_CREDIT = census_credit()


def is_small_areas(frame: pd.DataFrame) -> bool:
    return {"KEY_CODE", "CITY", "CITY_NAME"} <= set(frame.columns)


def municipalities(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """The `code`, `prefecture` and `name` of the municipality that each small area is in."""
    # Up to 2015 a ward's city stands in GST_NAME, and the prefecture is KEN.
    town, city = column_text(frame, "CITY_NAME"), column_text(frame, "GST_NAME")
    is_ward = city.str.endswith("市") & town.str.endswith("区") & ~town.str.contains("市.+区")
    key = "PREF" if "PREF" in frame else "KEN"
    return {
        "code": column_text(frame, key).str.zfill(2) + column_text(frame, "CITY").str.zfill(3),
        "prefecture": column_text(frame, f"{key}_NAME"),
        "name": city.where(is_ward, "") + town,
    }


def counted_once(frame: pd.DataFrame, counts: Floats, name: str, notes: Notes) -> Floats:
    """e-Stat counts an area of several parts in one; a join by KEY_CODE repeats it in each."""
    codes = column_text(frame, "KEY_CODE").to_numpy()
    area = pd.Series(shapely.area(frame.geometry.to_numpy()))
    share = (area / area.groupby([codes, counts]).transform("sum")).fillna(1).to_numpy()
    share = np.where((codes == "") | (counts == 0), 1, share)
    if repeats := len(set(codes[share < 1])):
        notes.note(
            "{name}: {count:,} small areas give the same count for each of their parts. It was "
            "counted once, and shared by area.",
            name=name,
            count=repeats,
        )
    return counts * share
