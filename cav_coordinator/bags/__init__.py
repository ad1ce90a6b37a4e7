"""Reads, writes and replays rosbag2 bags, without ROS."""
