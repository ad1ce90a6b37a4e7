"""The `recorder` node: a junction's topics into a bag, until it is stopped."""

import os
import time
from itertools import chain, count
from pathlib import Path
from typing import Any

from cav_coordinator.errors import InputError
from cav_coordinator.ros.node_parameters import Declarer
from cav_coordinator.ros.process import ProcessNode
from cav_coordinator.ros.recording import Recording


class RecorderNode(ProcessNode):
    """Records in a process of its own, so that a slow disk never delays a cycle."""

    def __init__(self, **options: Any) -> None:
        super().__init__("recorder", **options)
        declare = Declarer(self)
        out = declare.fixed("out", "bags", "The folder in which each start makes a new bag")
        declare.refuse_misspelt()
        self._recording = Recording(self, _new_bag(Path(out).expanduser(), self.get_namespace()))
        self.get_logger().info(f"recording to {self._recording.path}")

    @property
    def done(self) -> bool:
        if not self._recording.active:
            raise InputError(f"{self._recording.path}: cannot write any more")
        return False

    def finish(self) -> None:
        self._recording.close()


def _new_bag(folder: Path, namespace: str) -> Path:
    """Named by junction and time, such as `bag_north_gate_20260314T093000Z`."""
    now = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
    name = "_".join(["bag", *filter(None, namespace.split("/")), now])
    names = chain([name], (f"{name}_{number}" for number in count(2)))
    return next(folder / each for each in names if not os.path.lexists(folder / each))
