"""The released path of `bags`."""
