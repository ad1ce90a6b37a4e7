"""A recorded incident as a test."""

import os
import warnings
from pathlib import Path

from cav_coordinator.simulation.scenario_file import load_site


def check_bag(
    bag: str | os.PathLike[str],
    scenario: str | os.PathLike[str],
    *,
    topic: str | None = None,
    tolerance: float = 0.0,
    recorded_parameters: bool = False,
) -> None:
    """Do what `replay --check` does, and write nothing.

    Raises `AssertionError` with the first difference, and `InputError` if nothing can be checked.
    """
    # Imported late: the other public names must work in a colcon workspace without `rosbags`.
    from cav_coordinator.bags.bag import open_bag
    from cav_coordinator.bags.replay import Options, replay

    __tracebackhide__ = True  # pytest then shows the caller's line
    site, notes = load_site(scenario), dict[str, None]()
    options = Options(
        [topic] if topic else [], recorded_parameters=recorded_parameters, tolerance=tolerance
    )
    with open_bag(Path(bag), notes.setdefault) as opened:
        replayed = replay(opened, site, options, notes.setdefault)
    if not replayed.run.completed:
        raise KeyboardInterrupt
    assert replayed.check is not None
    if replayed.check.difference:
        raise AssertionError("\n".join([f"{bag}: {replayed.check.difference}", *notes]))
    for note in filter(None, [*notes, replayed.check.conclude()]):
        warnings.warn(note, stacklevel=2)
