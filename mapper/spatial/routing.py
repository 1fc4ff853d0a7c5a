"""The time that crews spend getting from their depots to the dishes."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from mapper.core.arrays import Flags, Floats, Ints, numbered
from mapper.core.geodesy import Bounds, earth_centred_m, steps_m
from mapper.model.roads import Roads
from mapper.model.sites import Place
from mapper.spatial.crews import CrewSettings

_NODE_SPACING_M = 500.0
_LONGEST_STEP_DEG = 0.005
_LIKELY_DELAY = 1.25  # against a trip off the roads; it sets only how quickly the search ends


@dataclass(frozen=True)
class Trips:
    one_way_hours: Floats
    off_network: Flags

    def hours_per_job(self, settings: CrewSettings) -> Floats:
        """A day's round trip, shared over the jobs that fit into the rest of it; at least one."""
        round_trip = 2 * self.one_way_hours
        return round_trip / np.maximum((settings.day_hours - round_trip) / settings.job_hours, 1)

    def beyond_a_day(self, settings: CrewSettings) -> Flags:
        return 2 * self.one_way_hours + settings.job_hours > settings.day_hours


@dataclass(frozen=True)
class _Network:
    nodes: KDTree
    edge_hours: csr_array
    island: Ints  # nodes with the same number are joined by roads
    served_hours: Floats  # to each node from the depots that are always open

    def hours_from(self, near: Ints, start_hours: Floats, limit: float = np.inf) -> Floats:
        """To each node, given the time to some. Infinite past the limit."""
        edges, size = self.edge_hours, self.nodes.n + 1
        # One extra node stands for all depots. An edge of zero would count as no edge.
        hours, heads = np.r_[edges.data, np.maximum(start_hours, 1e-9)], np.r_[edges.indices, near]
        rows = np.r_[edges.indptr, len(hours)].astype(np.int32)
        graph = csr_array((hours, heads.astype(np.int32), rows), shape=(size, size))
        return np.minimum(dijkstra(graph, indices=size - 1, limit=limit)[:-1], self.served_hours)


class Router:
    """Routes over the roads where they serve, and in a straight line where they do not."""

    def __init__(self, roads: Roads, settings: CrewSettings) -> None:
        self._access_m = settings.road_access_m
        self._off_road_hours_per_m = settings.detour_factor / settings.local_kmh / 1000
        self._served: tuple[Place, ...] = ()
        self._network: _Network | None = None
        if not roads.schematic and len(roads.lines):
            nodes_m, edges = _graph(roads, settings)
            island = connected_components(edges, directed=False)[1]
            nodes = KDTree(nodes_m, balanced_tree=False)
            self._network = _Network(nodes, edges, island, np.full(nodes.n, np.inf))

    def serving(self, depots: Sequence[Place]) -> "Router":
        """With these depots open for every trip. The roads from them are searched once, here."""
        router = copy(self)
        router._served = (*self._served, *depots)
        if (network := self._network) and depots:
            hours = network.hours_from(*self._entries(network, depots))
            router._network = replace(network, served_hours=hours)
        return router

    def within(self, bounds: Bounds) -> "Router":
        """With only the roads in the circle round the bounds."""
        if (network := self._network) is None:
            return self
        west, south, east, north = bounds
        centre_m = earth_centred_m((west + east) / 2, (south + north) / 2)
        radius_m = np.linalg.norm(earth_centred_m(west, south) - centre_m)
        kept = np.flatnonzero(np.linalg.norm(network.nodes.data - centre_m, axis=1) <= radius_m)
        router = copy(self)
        router._network = None
        if len(kept):
            router._network = _Network(
                KDTree(network.nodes.data[kept], balanced_tree=False),
                network.edge_hours[kept][:, kept],
                network.island[kept],
                network.served_hours[kept],
            )
        return router

    def trips(self, depots: Sequence[Place], lon: Floats, lat: Floats) -> Trips:
        """From the quickest depot to each place."""
        places_m = earth_centred_m(lon, lat)
        direct_m = KDTree(_points_m([*self._served, *depots])).query(places_m)[0]
        direct_hours = direct_m * self._off_road_hours_per_m
        if self._network is None:
            return Trips(direct_hours, np.ones(len(lon), bool))
        gap_m, node = self._network.nodes.query(places_m, distance_upper_bound=self._access_m)
        hours, by_road = gap_m * self._off_road_hours_per_m, np.isfinite(gap_m)
        likely_hours = _LIKELY_DELAY * direct_hours.max(initial=0)
        hours[by_road] += self._hours_to(self._network, node[by_road], depots, likely_hours)
        # Next door to a depot, side streets beat the way round by the main road.
        hours = np.where(direct_m <= self._access_m, np.minimum(hours, direct_hours), hours)
        off_network = np.isinf(hours)
        return Trips(np.where(off_network, direct_hours, hours), off_network)

    def _hours_to(
        self, network: _Network, node: Ints, depots: Sequence[Place], likely_hours: float
    ) -> Floats:
        """The search stops at the likely time, and is made again only if that was too soon."""
        further = [depot for depot in depots if depot not in self._served]
        if not further:
            return network.served_hours[node]
        near, start_hours = self._entries(network, further)
        hours = network.hours_from(near, start_hours, likely_hours)[node]
        if np.isin(network.island[node[hours > likely_hours]], network.island[near]).any():
            return network.hours_from(near, start_hours)[node]
        return hours

    def _entries(self, network: _Network, depots: Sequence[Place]) -> tuple[Ints, Floats]:
        """The nodes at which crews join the roads, and the time to each."""
        nodes, depots_m = network.nodes, _points_m(depots)
        near = np.unique(np.concatenate(nodes.query_ball_point(depots_m, self._access_m)))
        near = near.astype(np.int64)
        return near, KDTree(depots_m).query(nodes.data[near])[0] * self._off_road_hours_per_m


def _points_m(places: Sequence[Place]) -> Floats:
    return earth_centred_m([place.lon for place in places], [place.lat for place in places])


def _graph(roads: Roads, settings: CrewSettings) -> tuple[Floats, csr_array]:
    """Nodes at ends, at shared vertices and every few hundred metres; edges in hours, both ways."""
    lines = np.array(roads.lines.geometry.to_numpy(), object)
    long = shapely.length(lines) > _LONGEST_STEP_DEG
    lines[long] = shapely.segmentize(lines[long], _LONGEST_STEP_DEG)
    lonlat, line = shapely.get_coordinates(lines, return_index=True)
    points_m = earth_centred_m(lonlat[:, 0], lonlat[:, 1])
    micro = np.round(lonlat * 1e6).astype(np.int64)
    _, vertex, uses = np.unique(
        (micro[:, 0] << 32) + micro[:, 1], return_inverse=True, return_counts=True
    )
    first = np.r_[True, line[1:] != line[:-1]]
    step_m = np.where(first, 0, np.r_[0, steps_m(points_m)])
    along_m = np.cumsum(step_m)
    from_start_m = along_m - np.maximum.accumulate(np.where(first, along_m, 0))
    milestone = np.r_[True, np.diff(from_start_m // _NODE_SPACING_M) != 0]
    kept = np.flatnonzero(first | np.roll(first, -1) | (uses[vertex] > 1) | milestone)
    vertices, node = numbered(vertex[kept])
    example = np.full(len(vertices), len(kept))
    np.minimum.at(example, node, np.arange(len(kept)))

    road_class, names = roads.lines["road_class"].factorize()
    speeds_kmh = np.array([getattr(settings, f"{name}_kmh") for name in names], float)
    speed_kmh = speeds_kmh[road_class[line[kept[1:]]]]
    hours = np.diff(along_m[kept]) / 1000 / speed_kmh
    edge = ~first[kept[1:]]
    tail, head, hours = node[:-1][edge], node[1:][edge], hours[edge]
    tail, head, hours = np.r_[tail, head], np.r_[head, tail], np.r_[hours, hours]
    # A sparse matrix would add parallel edges up; keep the quickest instead.
    pairs, pair = np.unique(tail << 32 | head, return_inverse=True)
    quickest = np.full(len(pairs), np.inf)
    np.minimum.at(quickest, pair, hours)
    ends = (pairs >> 32).astype(np.int32), (pairs & 0xFFFFFFFF).astype(np.int32)
    edges = coo_array((quickest, ends), shape=(len(example), len(example)))
    return points_m[kept[example]], edges.tocsr()
