# An outside scheduler's crossing order. It holds until the next one, and is followed as far as that
# is possible and safe.

std_msgs/Header header  # when it was decided; the frame is not used
string[] ids            # vehicles' ids, first to cross first; empty: the coordinator chooses again
