"""What the launch files share. An argument that is not given leaves `params_file` in force."""

import runpy
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare
from launch_ros.utilities import make_namespace_absolute, prefix_namespace

from cav_coordinator.errors import InputError
from cav_coordinator.ros.installation import PACKAGE, on_this_host
from cav_coordinator.ros.params_file import read_params_file

_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_THIS_HOST_ONLY = {**on_this_host(), "ROS_STATIC_PEERS": "", "ROS_DISCOVERY_SERVER": ""}
# Options of a process that no other host hears, and of such a node with diagnostics of its own
LOCAL_PROCESS: Mapping[str, Any] = {"additional_env": _THIS_HOST_ONLY}
LOCAL_NODE: Mapping[str, Any] = {**LOCAL_PROCESS, "remappings": [("/diagnostics", "diagnostics")]}


class Argument(NamedTuple):
    """A launch argument. Empty stands for not given."""

    name: str
    description: str
    default: str | None = ""  # None: it must be given
    kind: type = str  # or bool


PARAMS_FILE = Argument("params_file", "The node's parameters; by default its file in config/")
LINK_PARAMS_FILE = Argument("link_params_file", "The link's parameters; by default from config/")
SCENARIO = Argument("scenario", "File or bundled scenario whose junction and planner keys are used")
SIM_TIME = Argument("use_sim_time", "true: take the time from /clock", kind=bool)
RECORD = Argument("record", "true: record a rosbag2 in the folder `out`", "false", bool)


class Given:
    """The arguments of one launch, by name."""

    def __init__(self, arguments: Sequence[Argument], configurations: Mapping[str, str]) -> None:
        self._values = {each.name: _value(each, configurations[each.name]) for each in arguments}
        outer = configurations.get("ros_namespace")  # pushed by a launch file that includes ours
        namespace = make_namespace_absolute(prefix_namespace(outer, self["namespace"]))
        self.namespace: str = (namespace or "").rstrip("/")

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __setitem__(self, name: str, value: str) -> None:
        self._values[name] = value

    def parameters(
        self,
        executable: str,
        arguments: Sequence[str],
        required: Sequence[str] = (),
        source: Argument = PARAMS_FILE,
    ) -> dict[str, Any]:
        """The parameter file's values, overridden by those of `arguments` that were given."""
        file = str(self._values.get(source.name) or _config(executable))
        node, note = f"{self.namespace}/{executable}", get_logger(PACKAGE).warning
        values = read_params_file(Path(file).expanduser(), node, note)
        values |= {name: self[name] for name in arguments if self[name] != ""}
        if missing := [name for name in required if name not in values]:
            raise InputError(f"give {missing[0]}:=..., or set {missing[0]} in {source.name}")
        return values

    def shared(self, executable: str, names: Sequence[str]) -> dict[str, Any]:
        """Those of these parameters that a node is given, for another that must agree with it."""
        values = self.parameters(executable, names)
        return {name: values[name] for name in names if name in values}

    def node(self, executable: str, parameters: Mapping[str, Any], **options: Any) -> Node:
        typed = {  # or launch_ros would read the text 007 as a number
            name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
            for name, value in parameters.items()
        }
        return Node(
            package=PACKAGE,
            executable=executable,
            namespace=self.namespace or "/",
            parameters=[typed],
            output="screen",
            **options,
        )


class Included:
    """The arguments and actions of another of these launch files."""

    def __init__(self, file: Path) -> None:
        names = runpy.run_path(str(file))
        self.arguments: Sequence[Argument] = names["ARGUMENTS"]
        self.actions: Callable[[Given], list[Any]] = names["actions"]


def describe(arguments: Sequence[Argument], actions: Callable[[Given], list[Any]]) -> Any:
    """A launch description. If `actions` raises, the launch fails before any node has started."""
    declarations = [
        DeclareLaunchArgument(each.name, default_value=each.default, description=each.description)
        for each in arguments
    ]
    start = OpaqueFunction(
        function=lambda context: actions(Given(arguments, context.launch_configurations))
    )
    return LaunchDescription([*declarations, start])


def _value(argument: Argument, text: str) -> str | bool:
    if argument.kind is str or not text:
        return text
    if text.lower() not in _FLAGS:
        raise InputError(
            f"{argument.name} must be true or false, not {text!r} ({argument.description})"
        )
    return _FLAGS[text.lower()]


def _config(executable: str) -> Path:
    return Path(FindPackageShare(PACKAGE).find(PACKAGE), "config", f"{executable}.yaml")
