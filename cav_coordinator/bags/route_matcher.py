"""Matches a recorded path to a junction's routes."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from cav_coordinator.arrays import Bools, Floats
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic.matching import OFF_HEADING, OFF_LANE

VERGE = 6.0  # m around the routes that still belong to the control area
STRETCH = 1.0  # m; a route is judged by its stretches driven, so that a long wait counts once
MISS = 4.0  # m of offset that a stretch off the route counts as
SAME_FIT = 0.02  # m of mean offset within which two routes fit equally well


class Fit(NamedTuple):
    """The projection of each point of a path onto a route."""

    route: Route
    position: Floats
    offset: Floats  # its size
    on_route: Bools


class RouteMatcher:
    """The control area, and the routes in it."""

    def __init__(self, junction: Junction) -> None:
        self._trees = {
            route: KDTree(np.column_stack([route.x, route.y])) for route in junction.routes.values()
        }
        points = np.concatenate([tree.data for tree in self._trees.values()])
        self._area = shapely.multipoints(points).convex_hull.buffer(VERGE)
        shapely.prepare(self._area)

    def in_area(self, x: float, y: float) -> bool:
        return bool(shapely.contains_xy(self._area, x, y))

    def distance(self, x: float, y: float) -> float:
        """The distance from the control area; zero inside it."""
        return float(self._area.distance(shapely.Point(x, y)))

    def fit(self, route: Route, x: Floats, y: Floats, yaw: Floats) -> Fit:
        k = self._trees[route].query(np.column_stack([x, y]))[1]
        local = (x - route.x[k] + 1j * (y - route.y[k])) * np.exp(-1j * route.yaw[k])
        position, offset = route.position[k] + local.real, np.abs(local.imag)
        on_route = (
            (offset <= route.lane_width[k] / 2 + OFF_LANE)
            & (np.cos(yaw - route.yaw[k]) >= np.cos(OFF_HEADING))
            & (np.abs(position - route.length / 2) <= route.length / 2 + VERGE)
        )
        return Fit(route, position, offset, on_route)

    def best_routes(self, x: Floats, y: Floats, yaw: Floats) -> list[Route]:
        """The route that a path keeps to best, then any that the path cannot tell from it."""
        cells = np.floor(x / STRETCH) + 1j * np.floor(y / STRETCH)
        rows = np.unique(cells, return_index=True)[1]
        fits = [self.fit(route, x[rows], y[rows], yaw[rows]) for route in self._trees]
        misses = {
            fit.route: float(np.where(fit.on_route, fit.offset, MISS).mean())
            for fit in fits
            if fit.on_route.mean() >= 0.5
        }
        ranked = sorted(misses, key=misses.__getitem__)
        return [route for route in ranked if misses[route] <= misses[ranked[0]] + SAME_FIT]
