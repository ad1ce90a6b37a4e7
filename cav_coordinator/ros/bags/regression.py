"""The released path of names that are in `bags.regression`."""

from cav_coordinator.bags.regression import check_bag

__all__ = ["check_bag"]
