"""The certificates with which an agent, or the operator, proves who it is."""

import os
import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from agentd.config.document import Document
from agentd.config.errors import InputError
from agentd.model.names import Name, quoted
from agentd.plugin.options import Settings

OPERATOR = "agentd operator"
"""The common name of a certificate that may use the control service. No node can be named so."""
CA_FILE, OPERATOR_CERT_FILE, OPERATOR_KEY_FILE = "ca.crt", "operator.crt", "operator.key"
_CURE = "`agentd certs` makes a set"


class TlsSection(Settings):
    """Paths of PEM files, which count from this file's folder."""

    ca: str
    """The authority that signed the neighbours' certificates and the operator's."""
    cert: str
    """This node's certificate, with its name as a DNS subject alternative name."""
    key: str
    """Its private key, with no passphrase."""


@dataclass(frozen=True)
class Credentials:
    ca: bytes
    cert: bytes
    key: bytes = field(repr=False)
    paths: tuple[Path, Path, Path] = field(compare=False)

    def context(self, server_side: bool = False) -> ssl.SSLContext:
        """Python's own TLS, which unlike gRPC's says what is wrong. It accepts any name."""
        ca, cert, key = self.paths
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER if server_side else ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_REQUIRED
        context.set_alpn_protocols(["h2"])
        try:
            context.load_verify_locations(ca)
        except OSError:
            raise _Unusable("ca", f"{ca} holds no PEM certificate") from None
        try:
            context.load_cert_chain(cert, key, password=b"")
        except OSError:
            if b"BEGIN CERTIFICATE" not in self.cert:
                raise _Unusable("cert", f"{cert} holds no PEM certificate") from None
            raise _Unusable("key", f"{key} is not the key of {cert}, in PEM and with no passphrase") from None
        return context


class _Unusable(Exception):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{problem}; {_CURE}")
        self.key = key


def agent_credentials(document: Document, section: TlsSection, node: Name) -> Credentials:
    try:
        credentials = _read(*map(document.path_of, (section.ca, section.cert, section.key)))
        names = _names_when_met(credentials)
        if node not in names:
            named = f"names {quoted(names[0])}" if names else "has no subject alternative name"
            raise _Unusable("cert", f"{credentials.paths[1]} {named}, and this node is {node}")
    except _Unusable as error:
        raise document.error(("tls", error.key), str(error)) from None
    return credentials


def operator_credentials(folder: Path) -> Credentials:
    if os.path.isfile(folder):  # noqa: PTH113 (unlike Path.is_file, it takes any text)
        raise InputError(f"{folder}: this is a file; name the folder that has {CA_FILE} and {OPERATOR_CERT_FILE}")
    try:
        credentials = _read(folder / CA_FILE, folder / OPERATOR_CERT_FILE, folder / OPERATOR_KEY_FILE)
        credentials.context()
    except _Unusable as error:
        raise InputError(str(error)) from None
    return credentials


def names_of(peer: ssl.SSLObject | ssl.SSLSocket) -> list[str]:
    names = (peer.getpeercert() or {}).get("subjectAltName", ())
    return [str(name[1]) for name in names if name[0] == "DNS"]


def _read(ca: Path, cert: Path, key: Path) -> Credentials:
    def text(which: str, path: Path) -> bytes:
        # A key that was pasted in place of its path must not be repeated in a log.
        if "-----" in str(path) or "\n" in str(path):
            raise _Unusable(which, "expected the path of a PEM file, not its text")
        try:
            return path.read_bytes()
        except (OSError, ValueError) as error:
            raise _Unusable(which, f"{path} cannot be read ({getattr(error, 'strerror', None) or error})") from None

    return Credentials(text("ca", ca), text("cert", cert), text("key", key), (ca, cert, key))


def _names_when_met(credentials: Credentials) -> list[str]:
    """Shakes hands with itself, in memory, and so finds what any neighbour would."""
    there, back = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = credentials.context().wrap_bio(back, there)
    server = credentials.context(server_side=True).wrap_bio(there, back, server_side=True)
    try:
        for end in (client, server) * 3:
            with suppress(ssl.SSLWantReadError):
                end.do_handshake()
        return names_of(client)
    except ssl.SSLError as error:
        ca, cert, _ = credentials.paths
        reason = getattr(error, "verify_message", error.reason)
        raise _Unusable("cert", f"those who trust {ca} would refuse {cert} ({reason})") from None
