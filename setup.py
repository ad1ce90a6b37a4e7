"""The pip build: run CMakeLists.txt against the ROS wheels and pack the generated messages.

colcon never runs this file. Where there are no ROS wheels, it builds a pure Python package.
"""

import os
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_ext import build_ext

NAME = "cav_coordinator"
HERE = Path(__file__).resolve().parent


def ros_prefix() -> Path | None:
    """The prefix that holds the ROS wheels. Under build isolation it is not `sys.prefix`."""
    try:
        wheel = metadata.distribution("ros-ament-cmake-core")
    except metadata.PackageNotFoundError:
        return None
    config = next(file for file in wheel.files if file.name == "ament_cmake_coreConfig.cmake")
    return Path(wheel.locate_file(config)).resolve().parents[3]


class BinaryDistribution(Distribution):
    """A distribution whose extension modules and data are only known once CMake has run."""

    def has_ext_modules(self) -> bool:
        return True

    def has_data(self) -> bool:  # or setuptools leaves data_files out of editable installs
        return True


class BuildInterfaces(build_ext):
    """Installs the CMake project into a temporary prefix, and hands its files to setuptools."""

    def run(self) -> None:
        self._scratch = tempfile.TemporaryDirectory()  # lives until the wheel is written
        stage = Path(self._scratch.name, "stage")
        self._install_with_cmake(Path(self._scratch.name, "build"), stage)
        site = next(stage.glob(f"lib/python*/*-packages/{NAME}")).parent
        for path in sorted(stage.rglob("*")):
            if not path.is_file() or path.parent == stage / "bin":  # pip writes its own command
                continue
            if site not in path.parents:
                self._add_data(path, stage)
            elif self._is_generated(module := path.relative_to(site)):
                if self.editable_mode:
                    self._add_data(path, stage)
                else:
                    self.mkpath(str(Path(self.build_lib, module).parent))
                    self.copy_file(str(path), str(Path(self.build_lib, module)))

    @staticmethod
    def _install_with_cmake(build: Path, stage: Path) -> None:
        prefix = str(ros_prefix())
        environment = dict(os.environ, AMENT_PREFIX_PATH=prefix, CMAKE_PREFIX_PATH=prefix)
        options = [
            "-GNinja",
            "-DBUILD_TESTING=OFF",
            "-DCMAKE_BUILD_TYPE=Release",
            f"-DCMAKE_INSTALL_PREFIX={stage}",
            f"-DPython3_EXECUTABLE={sys.executable}",
        ]
        subprocess.run(["cmake", "-S", HERE, "-B", build, *options], env=environment, check=True)
        subprocess.run(["cmake", "--build", build, "-t", "install"], env=environment, check=True)

    @staticmethod
    def _is_generated(module: Path) -> bool:
        is_code = module.parts[0] == NAME and module.suffix in {".py", ".so"}
        return is_code and not (HERE / module).exists()

    def _add_data(self, path: Path, stage: Path) -> None:
        self.distribution.data_files.append((str(path.relative_to(stage).parent), [str(path)]))


if ros_prefix():
    setup(data_files=[], distclass=BinaryDistribution, cmdclass={"build_ext": BuildInterfaces})
else:
    # `replay` needs the definitions for a bag that holds none. The ROS build puts them here too.
    messages = sorted(f"msg/{path.name}" for path in HERE.glob("msg/*.msg"))
    setup(data_files=[(f"share/{NAME}/msg", messages)])
