"""The list of every certificate that a site has given to a car. The roadside admits by it."""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from cav_coordinator.errors import InputError

ROSTER = "roster.json"
FORMAT = 1


@dataclass(frozen=True)
class Enrolment:
    """One certificate of one car."""

    serial: int
    vehicle: str
    expires: float  # s since 1970
    revoked: bool = False

    def fault(self, now: float) -> str:
        """Why it is no longer valid; empty if it is."""
        return "revoked" if self.revoked else "expired" if now > self.expires else ""


def read_roster(folder: Path, site: str) -> list[Enrolment]:
    """Raises `InputError`."""
    file = folder / ROSTER
    try:
        content = json.loads(file.read_bytes())
        owner, roster = content["site"], [Enrolment(**each) for each in content["cars"]]
        if content["format"] != FORMAT or not all(map(_is_sound, roster)):
            raise ValueError
    except OSError as error:
        raise InputError(f"{file}: cannot read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{file} is damaged, or of another format") from None
    if owner != site:
        raise InputError(f"{file} is of another site than the keys beside it")
    return roster


def write_roster(folder: Path, site: str, roster: list[Enrolment]) -> None:
    """A reader sees the old list or the new one, whole."""
    content = {"format": FORMAT, "site": site, "cars": [asdict(each) for each in roster]}
    draft = folder / f"{ROSTER}.new"
    with draft.open("w", encoding="ascii") as file:
        file.write(json.dumps(content, indent=1) + "\n")
        file.flush()
        os.fsync(file.fileno())
    draft.replace(folder / ROSTER)


def _is_sound(each: Enrolment) -> bool:
    kinds = type(each.serial), type(each.vehicle), type(each.revoked)
    return kinds == (int, str, bool) and 0 < each.serial < 2**63 and 0 <= each.expires < 1e11
