"""What is assumed of road users. The safety argument holds only as far as this does."""

from typing import NamedTuple


class Assumptions(NamedTuple):
    """The most that a road user can do. What humans are expected to do is in `Parameters`."""

    hard_braking: float = 6.0  # m/s²; no vehicle brakes harder, and every CAV can brake this hard
    yield_braking: float = 2.5  # m/s² that a human who must give way is willing to brake at
    human_reaction: float = 1.0  # s until a driver brakes for what it sees in its path
    full_throttle: float = 3.0  # m/s²
    speeding: float = 1.15  # times the speed limit, unless the driver is already faster
    hard_cornering: float = 5.0  # m/s² sideways
    # Walkers, cyclists and all else on no route keep their course, and may stop at any moment.
    spurt: float = 1.25  # times their speed, which they may take up at once
    # Whoever is at a crosswalk may step out at any moment, unless a CAV is about to creep past.
    crosswalk_reach: float = 2.5  # m past either kerb within which one is at it
    crosswalk_margin: float = 1.0  # m to either side
    stepping_out: float = 2.0  # m/s, taken up at once
    crosswalk_speed: float = 2.0  # m/s that count as creeping
    waiting_to_cross: float = 15.0  # s at the kerb, after which one is taken only to stand there
    # Whoever appears, changes course or goes out of turn shows it this long, plus the link's round
    # trip, before a CAV must be braking hard.
    notice: float = 1.5  # s
    response_time: float = 0.6  # s of dead time plus lag, of a CAV that states none
    # The most sluggish CAV that is supported. One whose stated response is refused counts as that.
    longest_response: float = 2.0  # s
    least_jerk: float = 0.5  # m/s³
    emergency_jerk: float = 10.0  # m/s³ that every CAV allows once told to pass its braking limit


ASSUMED = Assumptions()
