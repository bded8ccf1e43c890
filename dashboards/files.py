"""The dashboards as the files that Grafana loads."""

import json

from dashboards.agent import agent_page
from dashboards.overview import overview


def dashboard_files() -> dict[str, str]:
    return {f"{page['uid']}.json": json.dumps(page, indent=2) + "\n" for page in (overview(), agent_page())}
