# The roadside_link node. `keys` and `listen` have no default: docs/link.md lists the parameters.
/**:
  ros__parameters:
    max_rate: 60.0  # messages a second from each car
    max_bytes: 4096
    max_clock_offset: 0.1  # s
    max_age: 0.5  # s
