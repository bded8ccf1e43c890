"""What `docker build` needs to make the agents' image from the agentd that is running, checkout or not."""

import hashlib
import json
import os
import subprocess
import sys
from ast import literal_eval
from collections.abc import Iterable, Iterator
from importlib.metadata import distribution
from importlib.util import find_spec
from pathlib import Path

from agentd.lab.deploy.folder import MANIFEST
from agentd.lab.deploy.shipped import shipped
from agentd.network.lab import Lab

OFFICIAL = {
    "base": "python:3.11.13-slim-bookworm",
    "prometheus": "prom/prometheus:v3.5.0",
    "grafana": "grafana/grafana:12.3.1",
}
DISTRIBUTION = "qos-agentd"
PROXY_VARIABLES = [
    case(f"{scheme}_proxy") for scheme in ("http", "https", "all", "no") for case in (str.lower, str.upper)
]
PIP_VARIABLES = {
    f"PIP_{key.upper().replace('-', '_')}": key for key in ("index-url", "extra-index-url", "trusted-host")
}
_ARCHIVES = (".whl", ".tar.gz", ".zip")
_LEFT_OUT = {"__pycache__", "node_modules"}
_LEFT_OUT_AT_THE_TOP = {"build", "dist", "venv"}


class ImageContext:
    """It has the shape of a checkout, so that one Dockerfile serves both."""

    def __init__(self, lab: Lab, base: str) -> None:
        self.base = base
        self.files = {
            "Dockerfile": shipped("Dockerfile").read_bytes(),
            "pyproject.toml": _project().encode(),
            **_folder(shipped(""), "agentd/lab/deploy/files"),
            **dict(_listed_packages(lab)),
        }
        for package in ("agentd", "agentd_plugins"):
            spec = find_spec(package)
            assert spec and spec.origin
            self.files |= _folder(Path(spec.origin).parent, package)
        self.tag = f"{DISTRIBUTION}:{_digest({**self.files, '': base.encode()})}"

    def with_authorities(self) -> dict[str, bytes]:
        """The files, with the certificates that this machine's pip trusts, as a private index or proxy needs."""
        named = (_pip_settings().get("cert"), *map(os.environ.get, ("REQUESTS_CA_BUNDLE", "SSL_CERT_FILE")))
        bundle = next((Path(name) for name in named if name and Path(name).is_file()), None)
        return self.files | ({"pip-ca.pem": bundle.read_bytes()} if bundle else {})


def image_sources(lab: Lab) -> dict[str, str]:
    return {"packages": _digest(dict(_listed_packages(lab))), "images": lab.file.images.model_dump_json()}


def _digest(files: dict[str, bytes]) -> str:
    content = hashlib.sha256()
    for name, text in sorted(files.items()):
        content.update(hashlib.sha256(os.fsencode(name) + b"\0" + text).digest())
    return content.hexdigest()[:12]


def build_options(base: str, tag: str, environment: Iterable[str]) -> list[str]:
    """Variables are named without their values, which may hold passwords that `ps` would show."""
    arguments = [word for name in (f"BASE={base}", *environment) for word in ("--build-arg", name)]
    # On the host's network, a proxy or an index on its loopback is within reach.
    return ["--force-rm", "--network", "host", "--tag", tag, *arguments]


def build_environment() -> dict[str, str]:
    """The user's proxy and package index, from the environment and pip's own files."""
    settings = _pip_settings()
    found = {name: os.environ.get(name) for name in PROXY_VARIABLES}
    found |= {name: os.environ.get(name) or settings.get(key) for name, key in PIP_VARIABLES.items()}
    return {name: value for name, value in found.items() if value}


def _pip_settings() -> dict[str, str]:
    """Empty where there is no pip, as under uv."""
    listing = subprocess.run([sys.executable, "-P", "-m", "pip", "config", "list"], capture_output=True, text=True)
    entries = dict(line.split("=", 1) for line in listing.stdout.splitlines() if "=" in line)
    return {
        key.removeprefix(section): " ".join(literal_eval(value).split())
        for section in ("global.", "install.", ":env:.")
        for key, value in entries.items()
        if key.startswith(section)
    }


def _project() -> str:
    installed = distribution(DISTRIBUTION)
    needs = [requirement for requirement in installed.requires or () if "extra ==" not in requirement]
    lines = [
        "[build-system]",
        'requires = ["hatchling"]',
        'build-backend = "hatchling.build"',
        "[tool.hatch.build.targets.wheel]",
        'packages = ["agentd", "agentd_plugins"]',
        "[project]",
        f'name = "{DISTRIBUTION}"',
        f'version = "{installed.version}"',
        f"dependencies = {json.dumps(needs, indent=2)}",
    ]
    for group, table in (("console_scripts", "scripts"), ("agentd", "entry-points.agentd")):
        lines.append(f"[project.{table}]")
        lines += [f'{entry.name} = "{entry.value}"' for entry in installed.entry_points.select(group=group)]
    return "\n".join(lines) + "\n"


def _listed_packages(lab: Lab) -> Iterator[tuple[str, bytes]]:
    requirements = []
    for index, package in enumerate(lab.file.packages):
        if not package.startswith((".", "/", "~")) and ("://" in package or not package.endswith(_ARCHIVES)):
            requirements.append(package)
            continue
        path, place = lab.document.folder / Path(package).expanduser(), f"packages/{index}"
        if path.is_file():
            place += f"/{path.name}"
            yield place, path.read_bytes()
        elif (path / "pyproject.toml").is_file() or (path / "setup.py").is_file():
            yield from _folder(path, place).items()
        else:
            raise lab.document.error(
                ("packages", index), f"{path} is no package; name a wheel, or a folder that has a pyproject.toml"
            )
        requirements.append(f"./{place}")
    yield "packages/requirements.txt", "".join(f"{line}\n" for line in requirements).encode()


def _folder(root: Path, place: str) -> dict[str, bytes]:
    files = {}
    for folder, inner, names in os.walk(root):
        here = Path(folder)
        if "pyvenv.cfg" in names or MANIFEST in names:
            inner.clear()
            continue
        unwanted = _LEFT_OUT | (_LEFT_OUT_AT_THE_TOP if here == root else set())
        inner[:] = [name for name in inner if name not in unwanted and not name.startswith(".")]
        for name in names:
            if not name.startswith(".") and (here / name).is_file():
                files[f"{place}/{(here / name).relative_to(root).as_posix()}"] = (here / name).read_bytes()
    return files
