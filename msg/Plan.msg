# The checked profiles of one planning cycle. A CAV that finds none for itself keeps its last one.

std_msgs/Header header  # the instant of the cycle, and the junction's frame
uint64 id               # grows from cycle to cycle, across restarts too; ignore a lower one
string[] order          # the CAVs' ids, first to cross first
Profile[] profiles      # at most one for each CAV
