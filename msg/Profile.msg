# One CAV's orders: track the samples from start until expires, then drive the fallback, unless a
# Plan with a higher id has brought new orders.
#
# All arrays have one entry for each sample, in time order. The acceleration is constant from one
# sample to the next, and the speed after the last. A wait is two samples at one position.

# Keep to the samples, at a safe distance from the vehicle ahead, and stop by stop_position.
uint8 FALLBACK_STOP=0
# Keep to the samples, at a safe distance from the vehicle ahead, through the junction.
uint8 FALLBACK_CLEAR=1

string vehicle                   # the id in the CAV's state
string route                     # name of the route that positions are measured along
builtin_interfaces/Time start    # the instant of the first sample
builtin_interfaces/Time expires  # the instant at which the fallback takes over

float64[] position      # m along the route from its start, of the footprint's centre
float64[] time          # s after start
float64[] lethargy      # s/m, the inverse of speed; infinite at a stop
float64[] speed         # m/s, along the route
float64[] acceleration  # m/s^2, along the route, until the next sample
float64[] x             # m, in the Plan's frame: the route's centre line at position
float64[] y             # m, likewise
float64[] yaw           # rad, counter-clockwise from that frame's x axis: the route's heading

uint8 fallback         # one of the FALLBACK constants: CLEAR exactly if the CAV is committed
float64 stop_position  # m along the route that its centre must not pass; infinite with CLEAR
uint64 commitment      # rank among committed CAVs, lowest first; zero: not committed
