# The car_link node. `keys` and `roadside` have no default: docs/link.md lists the parameters.
/**:
  ros__parameters:
    max_age: 0.5  # s
