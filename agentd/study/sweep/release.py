"""Which agentd made a folder's runs. Those of two releases are never compared with each other."""

import hashlib
from importlib import resources
from importlib.metadata import version
from pathlib import Path

from pydantic import BaseModel, Field

_PACKAGES = ("agentd", "agentd_plugins")


class Release(BaseModel):
    version: str = Field(pattern=r"^[\w.+!-]{1,64}$")
    code: str
    """A digest of the source, which in a checkout changes while the version stays."""

    def __str__(self) -> str:
        ours = this_release()
        return f"agentd {self.version}" + (" with other code" if self.version == ours.version and self != ours else "")


def this_release() -> Release:
    code = hashlib.sha256()
    for root in _roots():
        for path in sorted(root.rglob("[!.]*.py")):
            code.update(path.read_bytes())
    return Release(version=version("qos-agentd"), code=code.hexdigest()[:16])


def is_release_code(path: Path) -> bool:
    return path.suffix == ".py" and any(map(path.resolve().is_relative_to, _roots()))


def _roots() -> list[Path]:
    return [Path(str(resources.files(package))).resolve() for package in _PACKAGES]
