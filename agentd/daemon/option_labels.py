"""A plugin's options as the value of a metric's label."""

import json
from functools import lru_cache
from typing import Any
from zlib import crc32

from pydantic import PydanticUserError

from agentd.plugin.kinds import Plugin
from agentd.plugin.options import json_schema, with_unit

LONGEST = 100


def options_label(options: Plugin.Options) -> str:
    """Those that differ from their defaults, like `change=0.1 hold_down=5s`."""
    changed = options.model_dump(mode="json", by_alias=True, exclude_defaults=True, fallback=str)
    values = {name: with_unit(value, _described(type(options)).get(name, {})) for name, value in changed.items()}
    text = " ".join(f"{name}={one if isinstance(one, str) else json.dumps(one)}" for name, one in values.items())
    # A change in the part that is cut off must still change the label, or the swap would go unmarked.
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 12]}... {crc32(text.encode()):08x}"


@lru_cache(maxsize=64)
def _described(options: type[Plugin.Options]) -> dict[str, Any]:
    """A schema takes longer to make than a whole scrape, and routing waits meanwhile."""
    try:
        return dict(json_schema(options)["properties"])
    except PydanticUserError:  # an option of a type with no schema; only the units are lost
        return {}
