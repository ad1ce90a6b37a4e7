# The recorder node. It also needs `bag`, the folder to make.
/**:
  ros__parameters:
    use_sim_time: false
