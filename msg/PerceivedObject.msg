# A road user as the roadside sees it, at the instant and in the frame of its Perception.

uint8 KIND_UNKNOWN=0
uint8 KIND_VEHICLE=1
uint8 KIND_CYCLIST=2
uint8 KIND_PEDESTRIAN=3

string id                # the tracker's id; it may change, and need not match a CAV's id
uint8 kind               # what it is taken for: one of the KIND constants
string route             # name of the route that it is known to take; empty: not known
geometry_msgs/Pose pose  # m: the footprint's centre, with x forward
float64 speed            # m/s, along the heading; negative if it moves backwards
float64 length           # m, of the footprint; zero: 1 m for a cyclist or pedestrian, else a car's
float64 width            # m, of the footprint; zero: likewise
