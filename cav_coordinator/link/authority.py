"""A site's certificate authority: it makes the roadside's keys, enrols cars and revokes them."""

import fcntl
import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from cav_coordinator.errors import InputError, unknown
from cav_coordinator.link.credentials import (
    AUTHORITY,
    CERTIFICATE,
    KEY,
    Credentials,
    car_name,
    id_extension,
    is_absent,
    read_credentials,
    roadside_name,
)
from cav_coordinator.link.roster import Enrolment, read_roster, write_roster
from cav_coordinator.traffic.validation import MAX_NAME

DAY = 86_400.0  # s
SITE_LIFE, CAR_LIFE = 20 * 365 * DAY, 365 * DAY
# So that a car whose clock was never set still connects, and is told of its clock.
_VALID_FROM = datetime(1970, 1, 1, tzinfo=timezone.utc)


class Authority:
    """The folder of a site's keys. Every method raises `InputError`."""

    def __init__(self, folder: Path) -> None:
        self._home, self.roadside, self.cars = (
            folder / name for name in ("authority", "roadside", "cars")
        )
        if is_absent(self._home):
            raise InputError(
                f"{folder} holds no site's authority: give the DIR of `cav-coordinator keys init`"
            )
        self._own = read_credentials(self._home)

    @classmethod
    def create(cls, folder: Path) -> "Authority":
        site, expires = f"site {secrets.token_hex(8)}", time.time() + SITE_LIFE
        own = _issue(None, site, x509.random_serial_number(), expires)
        server = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH])
        roadside = _issue(own, roadside_name(site), x509.random_serial_number(), expires, server)
        with _writing(folder):
            _make_empty(folder)
            for name, credentials in (("roadside", roadside), ("authority", own)):
                credentials.write(folder / name)
                write_roster(folder / name, site, [])
        return cls(folder)

    @property
    def roster(self) -> list[Enrolment]:
        return read_roster(self._home, self._own.site)

    def enrol(self, vehicle: str, life: float = CAR_LIFE, out: Path | None = None) -> Path:
        """Give a car keys for `life` seconds, and return their folder. They make no server."""
        if not 0 < len(vehicle) <= MAX_NAME or re.search("[\0\ud800-\udfff]", vehicle):
            raise InputError(
                f"an id must be 1 to {MAX_NAME} characters of Unicode, not {vehicle[:200]!r}"
            )
        with self._changing() as roster:
            if any(each.vehicle == vehicle and not each.fault(time.time()) for each in roster):
                raise InputError(f"{vehicle!r} is enrolled already; revoke it to give it new keys")
            serial = max((each.serial for each in roster), default=0) + 1
            folder = out or self.cars / f"{serial}_{re.sub(r'[^A-Za-z0-9-]+', '_', vehicle)[:40]}"
            client = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH])
            expires = min(time.time() + life, self._own.expires)
            car = _issue(
                self._own, car_name(serial), serial, expires, client, id_extension(vehicle)
            )
            enrolment = Enrolment(serial, vehicle, car.expires)
            self._check_apart(folder)
            _make_empty(folder)
            # The serial is used up before any key bears it, and counts only once the key is whole.
            write_roster(self._home, self._own.site, [*roster, replace(enrolment, revoked=True)])
            car.write(folder)
            roster.append(enrolment)
        return folder

    def revoke(self, vehicle: str) -> None:
        """End every certificate of this id, for good."""
        with self._changing() as roster:
            if vehicle not in (names := {each.vehicle for each in roster}):
                raise unknown("car", vehicle, names) if names else InputError("no car is enrolled")
            roster[:] = [
                replace(each, revoked=True) if each.vehicle == vehicle else each for each in roster
            ]

    def _check_apart(self, folder: Path) -> None:
        """A car's private key must not travel with the folder of anyone else's keys."""
        real = Path(os.path.realpath(folder))
        holders = [each for each in real.parents if _holds_keys(each)]
        for other in (self._home, self.roadside, *holders):
            if real.is_relative_to(os.path.realpath(other)):
                raise InputError(f"a car's keys do not belong in {other}, which is for other keys")

    @contextmanager
    def _changing(self) -> Iterator[list[Enrolment]]:
        """The roster, locked against other commands. It is then stored, for the roadside too."""
        with _writing(self._home), (self._home / KEY).open("rb") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            roster = self.roster
            yield roster
            self.roadside.mkdir(0o700, exist_ok=True)  # it may have been moved to the roadside
            for folder in (self._home, self.roadside):
                write_roster(folder, self._own.site, roster)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot write: {error.strerror}") from None


def _holds_keys(folder: Path) -> bool:
    return all(os.access(folder / name, os.F_OK) for name in (AUTHORITY, CERTIFICATE, KEY))


def _make_empty(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder, and keys are never written over")
    folder.mkdir(0o700, parents=True, exist_ok=True)


def _issue(
    signer: Credentials | None, name: str, serial: int, expires: float, *more: x509.ExtensionType
) -> Credentials:
    """A new key and its certificate. With no signer, they are an authority's."""
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    role = x509.BasicConstraints(ca=False, path_length=None)
    builder = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(signer.certificate.subject if signer else subject)
        .public_key(key.public_key())
        .serial_number(serial)
        .not_valid_before(_VALID_FROM)
        .not_valid_after(datetime.fromtimestamp(int(expires), timezone.utc))
        .add_extension(role if signer else x509.BasicConstraints(True, 0), critical=True)
    )
    for extension in more:
        builder = builder.add_extension(extension, critical=False)
    certificate = builder.sign(signer.key if signer else key, hashes.SHA256())
    return Credentials(signer.certificate if signer else certificate, certificate, key)
