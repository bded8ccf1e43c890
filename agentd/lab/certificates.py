"""A lab's own certificate authority, with a certificate for each node and one for the operator."""

import ipaddress
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from agentd.config.errors import InputError
from agentd.config.tls import CA_FILE, OPERATOR, OPERATOR_CERT_FILE
from agentd.config.writing import unwritable, write_file
from agentd.lab.safe_names import file_stem
from agentd.model.names import Name

VALIDITY = timedelta(days=3650)
CLOCK_SKEW = timedelta(days=1)
LOOPBACK = ("localhost", "127.0.0.1")
"""Every node's certificate names these too, so that any gRPC client accepts it at a published port."""
_LONGEST_COMMON_NAME = 64


class _Pair(NamedTuple):
    cert: x509.Certificate
    key: ec.EllipticCurvePrivateKey


def node_cert_path(folder: Path, node: Name) -> Path:
    """Its key is beside it, as .key."""
    return folder / "nodes" / f"{file_stem(node)}.crt"


def issue_certificates(folder: Path, nodes: Collection[Name]) -> list[Path]:
    """Makes what the folder lacks, and returns that. What it has stays, so running agents stay trusted."""
    try:
        (folder / "nodes").mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise unwritable(folder, error) from None
    # A name that a node bears must be on that node's certificate alone.
    shared = [name for name in LOOPBACK if name not in map(str.lower, nodes)]
    wanted: dict[Path, tuple[str, list[str]]] = {folder / OPERATOR_CERT_FILE: (OPERATOR, [])}
    wanted |= {node_cert_path(folder, node): (node, [node, *shared]) for node in nodes}
    made = []
    if _present(folder / CA_FILE) or any(map(_present, wanted)):
        authority = _authority(folder / CA_FILE)
    else:
        authority = _issue("agentd lab authority", [], None)
        made += _save(authority, folder / CA_FILE)
    for path, (subject, names) in wanted.items():
        if _present(path):
            _check_issuer(path, authority.cert)
        else:
            made += _save(_issue(subject, names, authority), path)
    return made


def _present(cert: Path) -> bool:
    return cert.exists() or cert.with_suffix(".key").exists()


def _authority(path: Path) -> _Pair:
    with suppress(OSError, ValueError, TypeError):
        cert = x509.load_pem_x509_certificate(path.read_bytes())
        key = serialization.load_pem_private_key(path.with_suffix(".key").read_bytes(), None)
        if isinstance(key, ec.EllipticCurvePrivateKey) and key.public_key() == cert.public_key():
            return _Pair(cert, key)
    raise InputError(f"{path.parent}: it has certificates, but not their ca.crt and ca.key; choose an empty folder")


def _check_issuer(path: Path, authority: x509.Certificate) -> None:
    try:
        path.with_suffix(".key").stat()
        x509.load_pem_x509_certificate(path.read_bytes()).verify_directly_issued_by(authority)
    except (OSError, ValueError, TypeError, InvalidSignature):
        raise InputError(
            f"{path}: it or its key is missing, or is another authority's; remove both to have them made again"
        ) from None


def _issue(subject: str, names: Sequence[str], authority: _Pair | None) -> _Pair:
    key = ec.generate_private_key(ec.SECP256R1())
    signer = authority.key if authority else key
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, subject[:_LONGEST_COMMON_NAME])])
    now, root = datetime.now(UTC), authority is None
    usage = x509.KeyUsage(not root, False, False, False, False, root, root, False, False)
    draft = (
        x509.CertificateBuilder(authority.cert.subject if authority else name, name, key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - CLOCK_SKEW)
        .not_valid_after(now + VALIDITY)
        .add_extension(x509.BasicConstraints(ca=root, path_length=0 if root else None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), critical=False)
    )
    if not root:
        purposes = [ExtendedKeyUsageOID.CLIENT_AUTH, *([ExtendedKeyUsageOID.SERVER_AUTH] if names else [])]
        draft = draft.add_extension(x509.ExtendedKeyUsage(purposes), critical=False)
    if names:
        draft = draft.add_extension(x509.SubjectAlternativeName(_alternative_names(names)), critical=False)
    return _Pair(draft.sign(signer, hashes.SHA256()), key)


def _alternative_names(names: Sequence[str]) -> list[x509.GeneralName]:
    found: list[x509.GeneralName] = [x509.DNSName(name) for name in names]
    for name in names:
        with suppress(ValueError):  # TLS looks for a name like 10.0.0.1 among the addresses only
            found.append(x509.IPAddress(ipaddress.IPv4Address(name)))
    return found


def _save(pair: _Pair, path: Path) -> list[Path]:
    pem, key_path = serialization.Encoding.PEM, path.with_suffix(".key")
    key = pair.key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    write_file(key_path, key, private=True)
    write_file(path, pair.cert.public_bytes(pem))
    return [path, key_path]
