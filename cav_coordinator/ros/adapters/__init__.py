"""Between vehicle stacks and our messages. Only the `*_node` and `*_output` modules need ROS."""
