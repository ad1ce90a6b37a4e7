"""The folder of keys that a car or the roadside holds, and the names in its certificate.

A car's common name is its enrolment's serial number, which is never given out twice. Its id is
users' text, so it is kept apart from all that TLS and Zenoh interpret.
"""

import os
from dataclasses import dataclass
from datetime import timezone
from pathlib import Path
from urllib.parse import quote, unquote

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import NameOID

from cav_coordinator.errors import InputError

AUTHORITY, CERTIFICATE, KEY = "authority.pem", "certificate.pem", "key.pem"
_ID_PREFIX = "urn:cav-coordinator:car:"


def car_name(serial: int) -> str:
    return f"car {serial}"


def roadside_name(site: str) -> str:
    """Zenoh's clients also trust the public authorities, but none of those signs such a name."""
    return f"roadside of {site}"


def id_extension(vehicle: str) -> x509.SubjectAlternativeName:
    uri = x509.UniformResourceIdentifier(_ID_PREFIX + quote(vehicle, safe=""))
    return x509.SubjectAlternativeName([uri])


@dataclass(frozen=True)
class Credentials:
    """A private key, its certificate, and the certificate of the authority that signed it."""

    authority: x509.Certificate
    certificate: x509.Certificate
    key: ec.EllipticCurvePrivateKey

    @property
    def site(self) -> str:
        return _common_name(self.authority)

    @property
    def name(self) -> str:
        return _common_name(self.certificate)

    @property
    def serial(self) -> int:
        return self.certificate.serial_number

    @property
    def vehicle(self) -> str:
        """The car's id. Empty if these are not a car's."""
        for extension in self.certificate.extensions:
            if isinstance(extension.value, x509.SubjectAlternativeName):
                for uri in extension.value.get_values_for_type(x509.UniformResourceIdentifier):
                    return unquote(uri.removeprefix(_ID_PREFIX))
        return ""

    @property
    def expires(self) -> float:
        """In seconds since 1970."""
        if hasattr(self.certificate, "not_valid_after_utc"):  # from cryptography 42 on
            return self.certificate.not_valid_after_utc.timestamp()
        return self.certificate.not_valid_after.replace(tzinfo=timezone.utc).timestamp()

    def files(self) -> dict[str, bytes]:
        pem = serialization.Encoding.PEM
        plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        return {
            AUTHORITY: self.authority.public_bytes(pem),
            CERTIFICATE: self.certificate.public_bytes(pem),
            KEY: self.key.private_bytes(pem, *plain),
        }

    def write(self, folder: Path) -> None:
        """Into a new or empty folder, for their owner alone."""
        folder.mkdir(0o700, parents=True, exist_ok=True)
        for name, content in self.files().items():
            flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL
            with os.fdopen(os.open(folder / name, flags, 0o600), "wb") as file:
                file.write(content)


def keys_folder(text: str) -> Path:
    """The folder that the parameter `keys` names."""
    return Path(os.path.expanduser(text))  # noqa: PTH111 (that of `Path` raises on an unknown user)


def is_absent(path: Path) -> bool:
    """Whether it surely does not exist. One that may not be looked at is not absent."""
    try:
        path.stat()
    except OSError as error:
        return isinstance(error, (FileNotFoundError, NotADirectoryError))
    return False


def read_credentials(folder: Path) -> Credentials:
    """Raises `InputError`, also for a key that others can read."""
    try:
        if (folder / KEY).stat().st_mode & 0o077:
            raise InputError(f"others may read or change {folder / KEY}: run chmod 600 on it")
        authority, certificate, key = (
            (folder / name).read_bytes() for name in (AUTHORITY, CERTIFICATE, KEY)
        )
    except OSError as error:
        raise InputError(f"{error.filename}: cannot read: {error.strerror}") from None
    try:
        return _matched(authority, certificate, key)
    except (ValueError, TypeError, IndexError, InvalidSignature, UnsupportedAlgorithm):
        raise InputError(f"the keys in {folder} are damaged, or do not belong together") from None


def read_car(folder: Path) -> Credentials:
    wanted = "give the folder that `cav-coordinator keys enrol` made"
    credentials = _read_own(folder, wanted)
    if not credentials.vehicle:
        raise InputError(f"the keys in {folder} are not a car's: {wanted}")
    return credentials


def read_roadside(folder: Path) -> Credentials:
    wanted = "give the folder `roadside` that `cav-coordinator keys init` made"
    credentials = _read_own(folder, wanted)
    if credentials.name != roadside_name(credentials.site):
        raise InputError(f"the keys in {folder} are not a roadside's: {wanted}")
    return credentials


def _read_own(folder: Path, wanted: str) -> Credentials:
    if is_absent(folder / KEY):
        raise InputError(f"cannot read keys in {folder}, as there is no {folder / KEY}: {wanted}")
    return read_credentials(folder)


def _matched(authority_pem: bytes, certificate_pem: bytes, key_pem: bytes) -> Credentials:
    authority = x509.load_pem_x509_certificate(authority_pem)
    certificate = x509.load_pem_x509_certificate(certificate_pem)
    key, signer = serialization.load_pem_private_key(key_pem, None), authority.public_key()
    if not (
        isinstance(key, ec.EllipticCurvePrivateKey)
        and isinstance(signer, ec.EllipticCurvePublicKey)
        and isinstance(public := certificate.public_key(), ec.EllipticCurvePublicKey)
        and public.public_numbers() == key.public_key().public_numbers()
        and _common_name(authority)
        and _common_name(certificate)
    ):
        raise ValueError
    signed = certificate.tbs_certificate_bytes
    signer.verify(certificate.signature, signed, ec.ECDSA(hashes.SHA256()))
    return Credentials(authority, certificate, key)


def _common_name(certificate: x509.Certificate) -> str:
    return str(certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)[0].value)
