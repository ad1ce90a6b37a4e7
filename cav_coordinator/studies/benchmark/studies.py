"""The studies by name. Each one's module is imported only when it runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from cav_coordinator.errors import InputError, unknown

if TYPE_CHECKING:
    from cav_coordinator.studies.benchmark.results import Result, Size

INSTALL = 'run pip install ".[benchmark]" in the checkout'


@dataclass(frozen=True)
class Study:
    """A study, run by calling the function `name` in `module`."""

    name: str
    module: str
    title: str
    needs: str = ""  # an optional library
    by_default: bool = True
    on_nodes: bool = False  # it runs ROS nodes in real time, so its module is in `ros`

    @property
    def installed(self) -> bool:
        return not self.needs or find_spec(self.needs) is not None

    def run(self, size: "Size") -> "Result":
        package = "cav_coordinator.ros" if self.on_nodes else __package__
        module = import_module(f"{package}.{self.module}")
        function: Callable[[Size], Result] = getattr(module, self.name)
        return function(size)


STUDIES = {
    study.name: study
    for study in (
        Study("cycles", "cycle_time", "Cycle time by stage, and memory, for 5 to 150 vehicles"),
        Study("solvers", "cycle_time", "Cycle time by solver"),
        Study("saturation", "load", "Cycle time in saturated traffic"),
        Study("scaling", "load", "Cycle time against conflicting pairs, on 16 entry lanes"),
        Study("simulator", "throughput", "Vehicles simulated for each core and second"),
        Study("sampling", "cycle_time", "Dynamic sampling over random starts (Table IV)"),
        Study("human_paths", "paper_scenarios", "Scenario 1 over human paths (Table II, Fig. 9)"),
        Study("costs", "paper_scenarios", "Scenario 2 under both costs (Fig. 11)"),
        Study("horizon", "optimality", "RTI against IPOPT by horizon (Table III)", "casadi"),
        Study("closed_loop", "optimality", "RTI against IPOPT in closed loop", "casadi"),
        Study("temporal", "temporal", "RTI against the temporal MIQP (Fig. 15)", "pyscipopt"),
        Study("intent", "intent", "How early and how often a human's route is inferred"),
        Study(
            "link",
            "link.benchmark",
            "The link's delay with 60 cars",
            "zenoh",
            by_default=False,
            on_nodes=True,
        ),
        Study("soak", "load", "Memory and cycle time over a simulated hour", by_default=False),
    )
}


def chosen(names: Sequence[str]) -> list[Study]:
    """The named studies, each once and ready to run; with no names, the usual ones."""
    for name in names:
        if name not in STUDIES:
            raise unknown("study", name, STUDIES)
        if not STUDIES[name].installed:
            raise InputError(f"the study {name} needs {STUDIES[name].needs}: {INSTALL}")
    usual = [study for study in STUDIES.values() if study.by_default]
    return [STUDIES[name] for name in dict.fromkeys(names)] or usual
