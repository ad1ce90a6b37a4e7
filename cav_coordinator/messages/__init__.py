"""Converts ROS messages, or a bag reader's, by their attributes alone. It imports no ROS."""
