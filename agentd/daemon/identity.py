"""Who is at the other end of a connection, under mutual TLS."""

import socket
import ssl
from contextlib import suppress
from typing import Any

import grpc

from agentd.config.address import Address
from agentd.config.tls import OPERATOR, Credentials, names_of
from agentd.model.names import Name, quoted

Context = grpc.aio.ServicerContext[Any, Any]
ASKING_TIME = 1.0


def is_node(context: Context, node: Name) -> bool:
    """Letter for letter, where TLS itself would ignore case and honour wildcards."""
    return node.encode() in context.auth_context().get("x509_subject_alternative_name", ())


def is_operator(context: Context) -> bool:
    return OPERATOR.encode() in context.auth_context().get("x509_common_name", ())


class NotTrusted(Exception):
    """Something listens there, but TLS with it fails. The text follows "the agent at ADDRESS"."""


def certified_names(address: Address, credentials: Credentials, timeout: float) -> list[str]:
    """What the server's certificate names. It raises OSError if nothing answers."""
    with socket.create_connection(address, timeout) as plain:
        try:
            secured = credentials.context().wrap_socket(plain)
        except ssl.SSLCertVerificationError as error:
            ca = credentials.paths[0]
            raise NotTrusted(f"has a certificate that {ca} does not vouch for ({error.verify_message})") from None
        except ssl.SSLEOFError:
            raise  # as from a published port with no agent behind it
        except ssl.SSLError:
            raise NotTrusted("does not use TLS") from None
        with secured:
            names = names_of(secured)
            # The server judges our certificate after we think the handshake done. If it is content, it speaks first.
            with suppress(ssl.SSLError, ConnectionError):
                if secured.recv(1):
                    return names
    raise NotTrusted(f"refuses the certificate {credentials.paths[1]}")


def connection_trouble(address: Address, credentials: Credentials | None, node: Name) -> str | None:
    """Why TLS keeps a channel from opening, in words that follow "the agent at ADDRESS"; None if it does not."""
    if credentials is None:
        return "uses TLS, and wants a certificate" if _speaks_tls(address) else None
    try:
        names = certified_names(address, credentials, ASKING_TIME)
    except NotTrusted as error:
        return str(error)
    except OSError:
        return None
    return None if node in names else f"has the certificate of {quoted(names[0] if names else '')}, not of {node}"


def _speaks_tls(address: Address) -> bool:
    try:
        with socket.create_connection(address, ASKING_TIME) as plain:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # it trusts nobody
            context.set_alpn_protocols(["h2"])
            context.wrap_socket(plain, server_hostname=address.host).close()
    except OSError as error:
        return isinstance(error, ssl.SSLCertVerificationError)
    return True
