"""Records and replays rosbag2 bags. Only `recording` and `recorder_node` need ROS."""
