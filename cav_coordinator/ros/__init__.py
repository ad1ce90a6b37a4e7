"""The nodes and their messages. No other part imports ROS."""
