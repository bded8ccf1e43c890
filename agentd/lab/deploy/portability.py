"""Whether the plugins that a lab uses will be there in its containers."""

from agentd.lab.deploy.image_context import DISTRIBUTION
from agentd.network.events import PluginEvent
from agentd.network.lab import Lab
from agentd.plugin.registry import is_file


def check_portable(lab: Lab) -> None:
    """What a listed package or a given image holds is known only once it runs, so those are let pass."""
    if lab.file.packages or lab.file.images.agent:
        return
    for index, source in enumerate(lab.extra_plugins):
        if not is_file(source):
            raise lab.document.error(
                ("extra_plugins", index),
                f"containers will not have the module {source}; name its file, or list its package under `packages`",
            )
    swapped = [one for event in lab.events if isinstance(event, PluginEvent) for one in event.selections.values()]
    for selection in (*lab.selections.values(), *swapped):
        for kind, choice in selection.choices.items():
            provider = lab.registry.provider(kind, choice.name)
            if provider != DISTRIBUTION and provider not in lab.extra_plugins:
                raise lab.document.error(
                    ("plugins", kind),
                    f"containers will not have the plugin {choice.name}; add `packages: [{provider}]`, or its folder",
                )
