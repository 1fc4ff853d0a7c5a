"""All the ground that a command looks at. It is handed out in tiles, each with its own terrain."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from mapper.core.arrays import Flags, Floats, Ints
from mapper.core.geodesy import METRES_PER_DEGREE, Area, Bounds
from mapper.core.progress import track
from mapper.core.text import tr
from mapper.model.sites import Radar
from mapper.scenario.workspace import Workspace
from mapper.studies.dishes.area import study_area
from mapper.studies.dishes.caveats import note_caveats
from mapper.studies.dishes.expected.caveats import note_expected_basis
from mapper.studies.dishes.footprint import Footprint
from mapper.studies.dishes.inputs import Inputs
from mapper.studies.dishes.loading import load_inputs
from mapper.studies.dishes.planning.appraisal import Appraisal, Terms, kind_of
from mapper.studies.dishes.planning.counts import Count, Expected, other_than
from mapper.studies.dishes.planning.ground import Ground, Standing, reach_of
from mapper.studies.dishes.planning.observation import checked_range_m, note_observation
from mapper.studies.dishes.planning.subject import Subject
from mapper.studies.dishes.report.coverage import note_traced
from mapper.studies.dishes.rings import note_basis

_TILE_TERRAIN_CELLS = 20_000_000
_TILE_SIDES_M = (20_000.0, 150_000.0)  # the least and the most
_ROWS_PER_DEGREE = 240  # of the 500 m mesh
_RIM_M = 3000.0


class Region:
    def __init__(
        self,
        workspace: Workspace,
        standing: Sequence[Radar],
        tried: Sequence[Radar],
        count: type[Count],
        range_m: float,
    ) -> None:
        """Loads the layers for `workspace.area`. `tried` stands for the radars in question."""
        workspace.in_tiles = True
        inputs = load_inputs(workspace, [*standing, *tried])
        cells = inputs.households
        # Row by row, so that the cells that one radar sees make few runs.
        order = np.lexsort((cells.lon, np.floor(cells.lat * _ROWS_PER_DEGREE)))
        router = inputs.router.serving(inputs.depots or standing)
        self.inputs = replace(inputs, households=cells.take(order), router=router, unsurveyed=None)
        self.workspace, self.count, self.range_m = workspace, count, range_m
        self.terrain = inputs.radio.propagation.terrain  # perhaps only an overview
        self.terms = Terms(count, inputs.known_dishes)
        self._radars, self._tried = tuple(standing), tuple(tried)
        self._standing_appraisals: list[Appraisal] = []

    @classmethod
    def at_one_site(
        cls, subject: Subject, variants: Sequence[Radar], count: type[Count], range_km: float
    ) -> "Region":
        """It needs the data that `run` needs, and takes what there is out to the range."""
        workspace = subject.workspace
        range_m = checked_range_m(range_km, workspace.notes)
        needed = study_area(workspace, [*subject.radars, *variants])
        ranges = Area.around((radar.lon, radar.lat, range_m) for radar in subject.radars)
        workspace.area = Area(
            needed.geometry, shapely.union_all([needed.outskirts, ranges.geometry])
        )
        return cls(workspace, subject.others, [subject.radar], count, range_m)

    @cached_property
    def standing(self) -> Standing:
        size = len(self.inputs.households.count)
        nothing = Standing((), (), np.zeros(size, bool), *np.zeros((2, size)))
        standing, self._standing_appraisals = self.in_turn(self._radars, nothing, self.count)
        return standing

    def in_turn(
        self, radars: Sequence[Radar], standing: Standing, count: type[Count]
    ) -> tuple[Standing, list[Appraisal]]:
        """Build these one by one. Crews start from all of them throughout, as they do in `run`."""
        inputs = self.inputs
        if not inputs.depots:
            inputs = replace(inputs, router=inputs.router.serving(radars))
        appraisals = []
        for radar in track(radars, tr("Radars"), len(radars)):
            ground = self._ground([radar], inputs, standing, count)
            outlooks = [ground.outlook(radar)]
            harm, seen = ground.harm(outlooks), ground.seen(outlooks)
            appraisals.append(added := ground.appraisal_of([radar], harm, seen))
            flags, dishes = standing.seen.copy(), standing.dishes_by_cell.copy()
            flags[ground.cells[seen.new_cells]] = True
            dishes[ground.cells] += harm.by_cell(harm.by_piece.dishes)
            job_hours, near = standing.job_hours.copy(), ground.cells[dishes[ground.cells] != 0]
            lon, lat = inputs.households.lon[near], inputs.households.lat[near]
            trips = ground.inputs.router.trips(inputs.depots, lon, lat)
            job_hours[near] = trips.hours_per_job(inputs.cost)
            standing = Standing(
                (*standing.radars, radar),
                (*standing.reaches_m, reach_of(inputs, radar)),
                flags,
                dishes,
                job_hours,
                added.dishes_total,
                added.cost_total_yen,
                added.households_total,
            )
        return standing, appraisals

    def ground(self, radars: Sequence[Radar], count: type[Count] | None = None) -> Ground:
        """The data that any of these radars needs."""
        return self._ground(radars, self.inputs, self.standing, count or self.count)

    def other_count(self, radars: Sequence[Radar]) -> tuple[float, float]:
        """The dishes and yen that these add by the count that was not chosen."""
        added = self.in_turn(radars, self.standing, other_than(self.count))[1]
        return sum(each.dishes for each in added), sum(each.cost_yen for each in added)

    def tiles(self, lon: Floats, lat: Floats) -> list[Ints]:
        """Group points into squares, as large as the terrain's fineness allows."""
        loudest = {
            radar.frequency_mhz: radar for radar in sorted(self._tried, key=lambda r: r.eirp_dbw)
        }
        margin_m = max(self.range_m, *(reach_of(self.inputs, radar) for radar in loudest.values()))
        least_m, side_m = _TILE_SIDES_M
        if self.terrain is not None:
            covered_m2 = max(grid.heights_m.size * grid.cell_m**2 for grid in self.terrain.grids)
            window_m = math.sqrt(covered_m2 * _TILE_TERRAIN_CELLS / self.terrain.given_cells)
            side_m = min(max(window_m - 2 * margin_m, least_m), side_m)
        squeeze = math.cos(math.radians(lat.mean()))
        keys = np.column_stack([lat.max() - lat, (lon - lon.min()) * squeeze])
        groups = defaultdict(list)
        for number, key in enumerate((keys * METRES_PER_DEGREE // side_m).tolist()):
            groups[tuple(key)].append(number)
        return [np.array(groups[key]) for key in sorted(groups)]

    def heights_m(self, lon: Floats, lat: Floats, on_land: Flags) -> Floats:
        """As the files give them, except in tiles with no sign of land or people."""
        if self.terrain is None:
            return np.full(len(lon), np.nan)
        heights_m = self.terrain.heights_m(lon, lat)
        for tile in self.tiles(lon, lat):
            box = Bounds(lon[tile].min(), lat[tile].min(), lon[tile].max(), lat[tile].max())
            box = box.padded(_RIM_M)
            signs = on_land[tile] | (heights_m[tile] > 0)
            if signs.any() or self.inputs.households.touching(box).any():
                heights_m[tile] = self.terrain.over(box).heights_m(lon[tile], lat[tile])
        return heights_m

    def note(self, appraisals: Sequence[Appraisal], built: Sequence[Radar]) -> None:
        """The caveats of these figures, by either count. `built` is one of the choices."""
        notes, radars = self.workspace.notes, [*self._radars, *built]
        every = [*appraisals, *self._standing_appraisals]
        missing = max(each.households_terrain_missing for each in every)
        ranges = Area.around((radar.lon, radar.lat, self.range_m) for radar in radars)
        ground = Area(self.workspace.area.geometry.union(ranges.geometry))
        note_caveats(self.inputs, radars, missing, notes, ground)
        for radar in self._tried:
            note_basis(radar, self.inputs.radio.receivers, notes)
        note_expected_basis(self.inputs, self._tried, notes)
        if self.inputs.buildings is not None and built:
            note_traced(Footprint(self.inputs, built), notes)
        note_observation(max(each.observed_terrain_missing for each in every), self.terrain, notes)

    def _ground(
        self, radars: Sequence[Radar], inputs: Inputs, standing: Standing, count: type[Count]
    ) -> Ground:
        kinds = {kind_of(radar, 1): radar for radar in radars}
        gain_db = max(inputs.expected.level_offset_db.high, 0)  # as far as a range is counted
        reach_m = 1.05 * max(inputs.radio.reach_m(radar, gain_db) for radar in kinds.values())
        own = _box(radars).padded(max(reach_m, 1.02 * self.range_m))
        rivals = _box([*radars, *standing.rivals(radars, reach_m)])
        # With a rim, since densities and routes just outside bear on the cells inside.
        bounds = Bounds(*np.minimum(own, rivals)[:2], *np.maximum(own, rivals)[2:]).padded(_RIM_M)
        cells = np.flatnonzero(inputs.households.touching(bounds))
        radio, buildings = inputs.radio, inputs.buildings
        if self.terrain is not None:
            terrain = self.terrain.over(bounds)
            radio = replace(radio, propagation=replace(radio.propagation, terrain=terrain))
        local = replace(
            inputs,
            radio=radio,
            households=inputs.households.take(cells),
            router=inputs.router.within(bounds),
            buildings=buildings.within(bounds) if buildings and count is Expected else None,
        )
        return Ground(local, cells, standing.take(cells), count, self.range_m)


def _box(radars: Sequence[Radar]) -> Bounds:
    lon, lat = zip(*((radar.lon, radar.lat) for radar in radars), strict=True)
    return Bounds(min(lon), min(lat), max(lon), max(lat))
