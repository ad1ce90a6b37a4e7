# The turn signals that perception sees, by the ids of its PerceivedObjects. Send it just before each
# Perception, with the same stamp; it counts for the scans within 0.25 s of that. It may follow the
# lamps as they blink. Of an object in no list, or in several, the indicator is not known.

std_msgs/Header header  # when the lamps were seen; the frame is not used
string[] none           # ids of those whose indicators are both seen to be off
string[] left           # ids of those that signal to their own left
string[] right          # ids of those that signal to their own right
