"""A steady indicator, from reports that blink and have gaps."""

import math

from cav_coordinator.traffic.observations import Indicator

DARK = 0.95  # s seen dark after which it is off; the slowest lawful lamp is dark for 0.7 s
LONGEST_STEP = 0.25  # s that one report can add to that: the lamp may have lit in a gap
UNTOLD = 3.0  # s of reports that do not tell, after which it is not known


class Blinker:
    """One road user's indicator. While the road user is not seen, it stays as it was."""

    def __init__(self) -> None:
        self.shown = Indicator.UNKNOWN
        self._stamp = -math.inf
        self._dark = self._untold = 0.0

    def see(self, reported: Indicator, stamp: float) -> None:
        step, self._stamp = min(stamp - self._stamp, LONGEST_STEP), stamp
        if reported == Indicator.UNKNOWN:
            self._untold += step
            if self._untold > UNTOLD:
                self.shown = Indicator.UNKNOWN
            return
        self._untold = 0.0
        self._dark = self._dark + step if reported == Indicator.NONE else 0.0
        if not self._dark or self._dark > DARK or self.shown is Indicator.UNKNOWN:
            self.shown = Indicator(reported)

    def resume(self, found: "Blinker") -> None:
        """Go on with what a later track of the same road user has shown."""
        if found.shown is not Indicator.UNKNOWN:
            self.see(found.shown, found._stamp)
