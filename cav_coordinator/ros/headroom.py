"""Keeps plans in time while cycles are slow: they start later, and then do less, step by step."""

from collections import deque

from cav_coordinator.parameters import Parameters

MARGIN = 1.5  # times the slowest recent cycle
REMEMBERED = 8  # cycles
STEP = 0.05  # s
EASY = 0.35  # share of the period, within which all recent cycles must be to undo a step
LEAST_WIDTH, LEAST_OPTIMISED, LEAST_VEHICLES = 2, 16, 8
FEWER = 0.7  # share of the CAVs that each further step goes on planning


class Headroom:
    """What it changes is recorded with each cycle, so a replay repeats it."""

    def __init__(self) -> None:
        self._durations: deque[float] = deque(maxlen=REMEMBERED)
        self._steps: list[tuple[str, int]] = []
        self._since_a_step = 0

    @property
    def cuts(self) -> dict[str, int]:
        """The most that these parameters may be for now."""
        return dict(self._steps)

    def took(self, duration: float, planned: int, period: float) -> None:
        """A cycle has ended, in which this many CAVs were planned."""
        self._durations.append(duration)
        self._since_a_step += 1
        if MARGIN * duration > period:
            self._cut(planned)
        elif self._since_a_step >= REMEMBERED and max(self._durations) < EASY * period:
            self._steps, self._since_a_step = self._steps[:-1], 0

    def applied(self, parameters: Parameters) -> Parameters:
        """With the cuts, and enough `lead_time` for recent cycles, up to one period."""
        needed = STEP * round(MARGIN * max(self._durations, default=0.0) / STEP)
        lead_time = max(parameters.lead_time, min(needed, parameters.period))
        cuts = {name: min(getattr(parameters, name), most) for name, most in self.cuts.items()}
        return parameters.updated({"lead_time": lead_time, **cuts})

    def _cut(self, planned: int) -> None:
        """Search less, then optimise only the nearest CAVs, then plan only the nearest."""
        cuts, self._since_a_step = self.cuts, 0
        if "search_width" not in cuts:
            self._steps.append(("search_width", LEAST_WIDTH))
        elif "max_optimised" not in cuts:
            self._steps.append(("max_optimised", LEAST_OPTIMISED))
        elif (most := min(planned, cuts.get("max_vehicles", planned))) > LEAST_VEHICLES:
            self._steps.append(("max_vehicles", max(int(FEWER * most), LEAST_VEHICLES)))
