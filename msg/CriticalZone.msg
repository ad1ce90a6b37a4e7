# Where the planned time gap between two vehicles is tightest.

string first         # id of the vehicle that passes first
string first_route   # name of its route
float64 leave        # m along that route, where its centre is as it leaves the zone
string second        # id of the vehicle that passes second
string second_route  # name of its route
float64 enter        # m along that route, where its centre is as it enters the zone
float64 time_gap     # s from that leaving to that entering
