"""Coordinates connected automated vehicles through an unsignalized junction."""

from importlib import import_module
from importlib.util import find_spec
from pkgutil import extend_path
from typing import TYPE_CHECKING

# Imported from a checkout, this package must still find the generated `msg` in the install prefix.
__path__ = extend_path(__path__, __name__)
__version__ = "0.1.0"

if TYPE_CHECKING:
    from cav_coordinator.public import *  # noqa: F403
else:
    # Loaded late, because the nodes must limit NumPy's threads before it loads.
    def __getattr__(name: str) -> object:
        is_private = name != "__all__" and (name.startswith("_") or not name.isidentifier())
        if not (is_private or find_spec(f"{__name__}.{name}")):
            public = import_module(f"{__name__}.public")
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__getattr__("__all__")]
