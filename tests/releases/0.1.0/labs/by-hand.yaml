name: two-groups
topology:
  defaults: {capacity: 20Mbps, delay: 1ms, jitter: 100us, cost: 2}
  links:
    - endpoints: [A.1, A.2]
    - {endpoints: [A.1, A.2], id: spare, up: false}
    - {endpoints: [A.2, B.1], capacity: 10Mbps, delay: [4ms, 6ms], reverse: {capacity: 4Mbps}}
    - {endpoints: [B.1, B.2], cost: 7}
    - {endpoints: [B.2, A.1], delay: 9ms}
  isolated: [C]
  flat: false
  short_names: {Home: A.1}
  labels: {A.1: Head office}
  positions: {A.1: [0, 0], A.2: [0, 1], B.1: [1, 1], B.2: [1, 0], C: [2, 2]}
nodes:
  B: {plugins: {aggregation: merged_star}}
  A.1: {priority: 10}
plugins:
  trigger: {use: threshold, change: 0.3, hold_down: 1s}
  crankback: linear
  admission: trunk_reservation
signalling: {max_crankbacks: 2}
timers: {dead: 2s, refresh: 10m, lifetime: 30m, setup_timeout: 5s, settle: 100ms, summary_interval: 500ms}
limits: {setups: 500, setup_wait: 100ms, watchers: 8}
packages: [numba==0.61.2]
images: {grafana: registry.example/grafana:12.3.1}
traffic:
  calls: 300
  warmup: 20
  flows:
    - {from: Home, to: B.2, rate: 5/s, holding: 2s, bandwidth: 1Mbps, max_delay: 20ms, max_jitter: 1ms, max_cost: 30}
    - {from: A, to: [B.1, B.2], rate: 300/m, holding: {use: fixed, mean: 1s}, bandwidth: [64kbps, 5Mbps], start: 1s, stop: 15s}
    - {except: [C], rate: 2/s, holding: {use: pareto, mean: 2s, shape: 2.5}, bandwidth: {64kbps: 3, 2Mbps: 1}}
    - {hot_spots: [[A.1, B.1], [A.2, B.2]], turn: 5s, rate: 2/s, holding: 1s, bandwidth: 1Mbps}
events:
  - {at: 2s, link_up: [A.1, A.2, spare]}
  - {at: 3s, link_down: [A.2, B.1], silent: true}
  - {at: 6s, link_up: [A.2, B.1]}
  - {at: 7s, node_down: B.1}
  - {at: 8s, node_up: B.1, clock: back}
  - {at: 10s, plugins: {path: static}, nodes: [A]}
  - {at: 11s, link_freeze: [B.1, B.2], for: 1s}
  - {at: 13s, node_stall: A.2, for: 500ms}
