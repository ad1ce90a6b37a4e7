# A human driver's expected envelope on one route that is still open to them.
# All arrays have one entry for each sample.

string vehicle        # id of the track
string route          # name of the route that positions are measured along
float64[] position    # m along the route from its start, of the footprint's centre
float64[] earliest    # s after the Cycle's start: the earliest expected arrival there
float64[] latest      # s after the Cycle's start: the latest expected arrival there
float64[] min_offset  # m to the left of the route's centre line, at least
float64[] max_offset  # m to the left of the route's centre line, at most
