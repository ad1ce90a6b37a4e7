# The recorder node. Each start makes a new bag in the folder `out`.
/**:
  ros__parameters:
    use_sim_time: false
