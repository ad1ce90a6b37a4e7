# Everything seen at one instant, CAVs included or not. Send it at about 10 Hz, also when there is
# nothing to see: an empty message says that all is clear, and silence says that the sensor is blind.

std_msgs/Header header     # when the objects were measured, and the frame of their poses
PerceivedObject[] objects  # in any order
