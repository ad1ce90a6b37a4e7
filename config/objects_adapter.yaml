# The objects_adapter node. A sensor with a frame of its own needs tf2, or a line such as
#   mounting.pole_lidar: [12.0, -8.0, 6.0, 0.0, 0.3, 2.4]
/**:
  ros__parameters:
    frame_id: map
