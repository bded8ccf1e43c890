"""Small labs, and ways to read them."""

import pytest

from agentd.config.errors import InputError
from agentd.network.lab import Lab

LINE = """\
topology:
  links:
    - {endpoints: [X, Y]}
    - {endpoints: [Y, Z]}
"""
"""What is appended starts on line 5."""

FULL = """\
name: full
topology:
  defaults: {capacity: 100Mbps, delay: [1ms, 3ms], jitter: 0ms, cost: 1}
  links:
    - endpoints: [A.1, A.2]
    - {endpoints: [A.2, B.1], capacity: 10Mbps, delay: 5ms, reverse: {capacity: 2Mbps}}
    - {endpoints: [A.2, B.1], id: spare, up: false}
    - {endpoints: [B.1, B.2], up: true}
    - {endpoints: [B.2, A.1], cost: 7}
  dimension: [10Mbps, 20Mbps]
nodes:
  B: {plugins: {aggregation: merged_star}}
  A.1: {priority: 10}
plugins:
  aggregation: {use: source_star, weights: cspa}
  trigger: {use: threshold, change: 0.5, hold_down: 5s}
  path: widest_shortest
signalling: {max_crankbacks: 4}
timers: {dead: 4s, refresh: 30m, lifetime: 1h, setup_timeout: 10s, settle: 200ms, summary_interval: 1s}
traffic:
  calls: 150
  warmup: 10
  flows:
    - {from: A.1, to: B.2, rate: 5/s, holding: 2s, bandwidth: 1Mbps, max_delay: 20ms}
    - {from: any, to: any, except: B.1, rate: 20/s, holding: 1s, bandwidth: [64kbps, 5Mbps], start: 1s, stop: 50s}
    - {hot_spots: [[A.1, B.1], [A.2, B.2]], turn: 2s, rate: 5/s, holding: 1s, bandwidth: 1Mbps}
events:
  - {at: 2s, link_down: [A.2, B.1]}
  - {at: 3s, link_up: [A.2, B.1, spare]}
  - {at: 4s, plugins: {trigger: never}, nodes: [B]}
"""

AGENT = """\
node: A.2
listen: 127.0.0.1:7001
metrics: 127.0.0.1:9001
priority: 3
plugins: {trigger: {use: threshold, change: 0.2}}
timers: {dead: 2s}
links:
  - {neighbor: B.1, address: 127.0.0.1:7002, capacity: 10Mbps, delay: 5ms}
  - {neighbor: B.1, address: "[::1]:7002", id: 1, cost: 3, up: false}
"""


def write(folder, text, name="lab.yaml"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def read(folder, text, *settings, seed=0):
    return Lab(write(folder, text), settings, seed)


def refusal(work, *arguments, **options):
    with pytest.raises(InputError) as refused:
        work(*arguments, **options)
    return str(refused.value)


def generated(generate, seed=0, **more):
    return Lab({"topology": {"generate": generate, **more}}, seed=seed)
