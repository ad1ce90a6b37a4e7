"""The released path of names that are in `messages.reading`."""

from cav_coordinator.messages.reading import cycle_inputs, cycle_parameters

__all__ = ["cycle_inputs", "cycle_parameters"]
