"""The error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and is fit to show to a user."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """An error for a name that is not among `known`, with the nearest match."""
    names = sorted(known)
    text = str(name)[:80]
    nearest = get_close_matches(text.lower(), names, n=1, cutoff=0.5)
    listed = ", ".join(names[:20]) + ", ..." * (len(names) > 20)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"known: {listed}"
    return InputError(f"unknown {kind} {text!r}; {hint}")
