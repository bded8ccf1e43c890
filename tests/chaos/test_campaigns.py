"""The router comes through chaos, and chaos would notice if it did not."""

from random import Random

import pytest

from agentd import api
from agentd.network.lab import Lab
from agentd.plugin.kinds import ROUTING_KINDS
from agentd.plugin.registry import Registry
from agentd.sim.chaos.campaign import run_seeds
from agentd.sim.chaos.faults import Faults
from agentd.sim.chaos.scenarios import random_lab
from tests.chaos.planted import BUGS

QUICK = (
    "release_lost_when_a_link_falls",
    "deposed_leader_skips_its_withdrawal",
    "admission_ignores_the_true_state",
    "rerouted_call_is_forgotten_in_its_pause",
    "refresh_comes_every_second",
)


def test_a_few_dozen_seeds_with_every_kind_of_fault_pass():
    answer = api.chaos(seeds=30)
    assert answer["violations"] == []
    assert set(answer["faults"]) == set(Faults(Lab(random_lab(0, Registry())), Random(0)).kinds)
    assert answer["calls"] > 30 * 40


@pytest.mark.long
@pytest.mark.parametrize("first", range(100, 400, 100))
def test_a_few_hundred_seeds_pass(first):
    assert api.chaos(seeds=100, seed=first)["violations"] == []


def test_the_mixes_draw_every_registered_plugin():
    registry = Registry()
    mixes = [random_lab(seed, registry)["plugins"] for seed in range(200)]
    for kind in ROUTING_KINDS:
        assert {mix[kind]["use"] for mix in mixes} == set(registry.names(kind))


@pytest.mark.parametrize("name", [pytest.param(name, marks=() if name in QUICK else pytest.mark.long) for name in BUGS])
def test_a_planted_bug_is_caught(name, monkeypatch):
    plant, invariants = BUGS[name]
    plant(monkeypatch)
    broken = (run.verdict.invariant for run in run_seeds(None, range(300), jobs=1))
    assert next(filter(None, broken), None) in invariants
