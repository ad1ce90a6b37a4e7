# How a CAV responds to commands. Send it just before each CavState, or at least once a second: a
# message may be lost, and a restart forgets it. A CAV that sends none counts as an ordinary car.
#
# A car whose dead time is longer than its lag states twice its dead time.
# A value outside its range is refused, and the CAV is then planned with 2 s and 0.5 m/s^3.

std_msgs/Header header  # when it was sent; the frame is not used
string id               # the id in the CAV's state
float64 response_time   # s from a command to its effect, dead time plus lag; at most 2; zero: 0.6
float64 max_jerk        # m/s^3, emergencies apart; at least 0.5, or infinite; zero: the coordinator's
