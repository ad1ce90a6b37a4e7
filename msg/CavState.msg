# A connected automated vehicle's report on itself. Send it at about 10 Hz.

# It has had no profile, and holds before the conflict area.
uint8 MODE_NO_PROFILE=0
# It tracks the profile of plan_id.
uint8 MODE_TRACKING=1
# That profile has expired, and it drives the profile's fallback.
uint8 MODE_FALLBACK=2
# It follows no profile: a human or another planner drives.
uint8 MODE_MANUAL=3

std_msgs/Header header   # when the state was measured, and the frame of pose
string id                # unique at this junction, and constant while the vehicle is there
string route             # name of its route through the junction; empty: not known
geometry_msgs/Pose pose  # m, in the header's frame: the footprint's centre, with x forward
float64 speed            # m/s, along the heading
float64 acceleration     # m/s^2, measured, along the heading
float64 length           # m, of the footprint; zero: a car's
float64 width            # m, of the footprint; zero: a car's
float64 reference_speed  # m/s, the speed that it prefers; zero: the speed limit
Limits limits            # what it can do
uint8 mode               # what drives it: one of the MODE constants
uint64 plan_id           # id of the last Plan whose profile it accepted; zero: none
uint64 commitment        # that profile's commitment, repeated for a coordinator that has restarted
