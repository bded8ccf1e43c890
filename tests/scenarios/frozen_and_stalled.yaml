# Streams freeze and nodes stall, for less and for more than the dead interval, and a leader's clock goes back.
topology:
  links:
    - endpoints: [A.1, A.2]
    - endpoints: [A.2, B.1]
    - endpoints: [B.1, B.2]
    - endpoints: [B.2, A.1]
timers: {dead: 1s}
traffic:
  calls: 300
  flows: [{rate: 20/s, holding: 3s, bandwidth: 1Mbps}]
events:
  - {at: 1s, link_freeze: [A.2, B.1], for: 900ms}
  - {at: 3s, link_freeze: [A.1, A.2], for: 2s}
  - {at: 6s, node_stall: B.1, for: 500ms}
  - {at: 8s, node_down: A.2, silent: true}
  - {at: 8100ms, node_up: A.2, clock: back}
  - {at: 14s, node_stall: B.2, for: 5s}
