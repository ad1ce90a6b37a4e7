# The record of one planning cycle: all that it saw and all that it decided. It is for recorders and
# displays; vehicles must not act on it. The records from sequence 0 on, fed to a new coordinator of
# the same junction, repeat the cycles exactly.

std_msgs/Header header  # the instant of the cycle, exactly as planned with; the junction's frame
uint64 sequence         # cycles since the coordinator was made; a gap means a lost record

# What it saw
diagnostic_msgs/KeyValue[] parameters  # every planning parameter in force, its value as JSON
CavState[] cav_states                  # consumed by this cycle, in that order, in the header's frame
Perception[] perception                # likewise
CrossingOrder[<=1] crossing_order      # the new outside order, if one came
# The responses that those CAVs had stated are in status, under the key stated_responses.
# The indicators seen in those scans are there too, under the key seen_indicators.

# What it decided
Plan plan                          # also if it was withheld
builtin_interfaces/Time start      # the instant at which the plan's profiles start
Forecast[] forecasts               # what humans were expected to do
CriticalZone[] zones               # where the time gaps are tightest
diagnostic_msgs/KeyValue[] status  # how the cycle went, each value as JSON
bool published                     # false: withheld, as start had passed or the cycle failed
float64 duration                   # s of wall time, from observations to checked profiles
