"""Each lab file here runs with the invariants on; `agentd simulate FILE --check` replays it.

The JSON file beside it lists the keys of the result that must hold. `">0"` stands for any positive value.
"""

import json
from pathlib import Path

import pytest

from agentd import api

SCENARIOS = sorted(Path(__file__).parent.glob("*.yaml"))


def picked(result, expected):
    if isinstance(expected, dict):
        return {key: picked(result.get(key), value) for key, value in expected.items()}
    return ">0" if expected == ">0" and result and result > 0 else result


@pytest.mark.filterwarnings("ignore::agentd.api.AgentdWarning")
@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda path: path.stem)
def test_scenario(scenario):
    expected = json.loads(scenario.with_suffix(".expect.json").read_text())
    result = api.simulate(scenario, check=True)
    assert picked(result, expected) == expected
    assert result["leaked_bandwidth"] == 0
    calls = result["calls"]
    assert calls["requested"] == calls["established"] + calls["blocked"]
    assert sum(result["blocked_by"].values()) == calls["blocked"] == sum(flow["blocked"] for flow in result["flows"])


@pytest.mark.parametrize("name", ["clock_back_variants", "frozen_and_stalled"])
def test_the_network_recovers(name):
    assert api.chaos(Path(__file__).with_name(f"{name}.yaml"), replay=True)["violations"] == []
