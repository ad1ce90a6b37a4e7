"""What the drivers at this junction have been seen to do: the priors of route and of style."""

from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic.clues import BRAKING, STYLES

REMEMBERED = 100  # drivers, of an entry or of all styles; earlier ones fade
IMAGINED, IMAGINED_STRAIGHT = 4.0, 6.0  # drivers that a route has, besides those seen
IMAGINED_OF_A_STYLE = 2.0


class Habits:
    """Counts of drivers. They are weights, and do not sum to 1."""

    def __init__(self, junction: Junction) -> None:
        self._junction = junction
        self.routes = {route: _imagined(route) for route in junction.routes.values()}
        self.styles = [IMAGINED_OF_A_STYLE] * len(STYLES)

    def count(self, route: Route, braking: float) -> None:
        """One has taken `route`. It braked this hard at most, other than behind a leader."""
        for each in self._junction.entries[self._junction.entry(route)]:
            self.routes[each] -= (self.routes[each] - _imagined(each)) / REMEMBERED
        self.routes[route] += 1
        if braking > BRAKING:
            self.styles = [n - (n - IMAGINED_OF_A_STYLE) / REMEMBERED for n in self.styles]
            misfits = [abs(style.braking - braking) for style in STYLES]
            self.styles[misfits.index(min(misfits))] += 1


def _imagined(route: Route) -> float:
    return IMAGINED_STRAIGHT if route.turn == "straight" else IMAGINED
