"""Where a road user can be at each time: one interface, and a module for each kind."""
