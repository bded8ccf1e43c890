from typing import Annotated

from typer import Option

Certificates = Annotated[
    str | None,
    Option("--tls", metavar="DIR", help="Has ca.crt, operator.crt and operator.key. [default: the lab's, $AGENTD_TLS]"),
]
