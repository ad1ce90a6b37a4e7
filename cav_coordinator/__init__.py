"""Coordinates connected automated vehicles through an unsignalized junction."""

from pkgutil import extend_path

# Imported from a checkout, this package must still find the generated `msg` in the install prefix.
__path__ = extend_path(__path__, __name__)
__version__ = "0.1.0"
