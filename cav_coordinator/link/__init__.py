"""Messages between cars and the roadside, across networks: Zenoh over mutual TLS."""

from importlib.util import find_spec

from cav_coordinator.errors import InputError

_LIBRARIES = {"zenoh": "eclipse-zenoh", "cryptography": "cryptography"}


def require(*modules: str) -> None:
    """Raise `InputError` unless these libraries, or all that the link uses, are installed."""
    if missing := [_LIBRARIES[name] for name in modules or _LIBRARIES if not find_spec(name)]:
        raise InputError(
            f"the link needs {' and '.join(missing)}: run pip install {' '.join(missing)}"
        )
