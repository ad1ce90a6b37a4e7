# The fake_vehicles node.
/**:
  ros__parameters:
    frame_id: map
    timeout: 60.0
