"""Random numbers that repeat."""

from random import Random


def stream(seed: int, *purpose: str) -> Random:
    """A generator for one purpose, so that drawing more for one never changes another."""
    return Random("/".join((str(seed), *purpose)))
