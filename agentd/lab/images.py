"""Finds, downloads or builds the images of a lab."""

import io
import shlex
import tarfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from agentd.config.errors import AgentdError, warn
from agentd.lab.deploy.image_context import OFFICIAL, ImageContext, build_environment, build_options
from agentd.lab.deploy.shipped import shipped
from agentd.lab.docker import DockerFailed, docker, has_image
from agentd.network.lab import Lab

FROM_DEBIAN = {"base": "agentd-base:bookworm", "prometheus": "agentd-prometheus:bookworm"}
"""What `make images` builds."""
ARCHIVE_TIME = 1_700_000_000
"""Any time after 1980, before which a wheel can hold no file."""


def obtain_images(lab: Lab, monitoring: bool, notify: Callable[[str], None]) -> dict[str, str]:
    """By role: always `agent`, and `prometheus` and `grafana` as far as they can be had."""
    chosen = lab.file.images.model_dump(exclude_none=True)
    roles = ["agent" if "agent" in chosen else "base", *(["prometheus", "grafana"] if monitoring else [])]
    wanted = {role: chosen.get(role) or OFFICIAL[role] for role in roles}
    absent = [role for role in roles if not has_image(wanted[role])]
    with ThreadPoolExecutor() as pool:
        pulls = {role: pool.submit(_pull, wanted[role]) for role in absent}
        # With no registry in reach they fail at once, and there is nothing to wait for.
        if wait(pulls.values(), timeout=2).not_done:
            notify(f"Downloading {', '.join(wanted[role] for role in absent)} ...")
    images = dict(wanted)
    for role, pull in pulls.items():
        if (why := pull.result()) is None:
            continue
        stand_in = None if role in chosen else FROM_DEBIAN.get(role)
        if stand_in and has_image(stand_in):
            lacking = "; it answers queries, but has no web pages" * (role == "prometheus")
            notify(f"{wanted[role]} cannot be downloaded, so {stand_in} stands in{lacking}")
            images[role] = stand_in
            continue
        cure = f"run `make images` ({_script()})" if stand_in else f"`docker load` it, or set `images.{role}`"
        trouble = f"the image {wanted[role]} is not here and cannot be downloaded ({why})"
        if role == roles[0]:
            raise AgentdError(f"{trouble}; {cure}")
        del images[role]
        warn(f"{trouble}, so the lab has no {role.title()}; {cure}. `agentd lab top` needs none")
    if "prometheus" not in images:
        images.pop("grafana", None)
    if "base" in images:
        images["agent"] = _build(ImageContext(lab, images.pop("base")), notify)
    return images


def _script() -> str:
    return f"with no checkout, `sh {shlex.quote(str(shipped('images.sh')))}`"


def _pull(image: str) -> str | None:
    """Returns why not."""
    try:
        docker("pull", "--quiet", "--", image)
    except DockerFailed as failure:
        return failure.reason.rpartition(": ")[2]
    return None


def _build(context: ImageContext, notify: Callable[[str], None]) -> str:
    if has_image(context.tag):
        return context.tag
    notify(f"Building {context.tag} on {context.base}, which takes a minute or two the first time ...")
    environment = build_environment()
    # On standard input, since a confined Docker, as from a snap, cannot read our temporary files.
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w") as tar:
        for name, content in context.with_authorities().items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mtime = len(content), ARCHIVE_TIME
            tar.addfile(entry, io.BytesIO(content))
    try:
        options = build_options(context.base, context.tag, environment)
        docker("build", *options, "-", environment=environment, given=archive.getvalue())
    except DockerFailed as failure:
        from_pip = [line for line in failure.output.splitlines() if "ERROR: " in line and "solve" not in line]
        reason = from_pip[-1].partition("ERROR: ")[2] if from_pip else failure.reason
        cure = "`packages`, and pip's index and proxy" if from_pip else "`images.base`, the disk, and the proxy"
        raise AgentdError(f"the agents' image cannot be built ({reason}); check {cure}") from None
    return context.tag
