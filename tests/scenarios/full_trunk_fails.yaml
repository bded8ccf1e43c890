# All the calls of a full trunk reroute together, on stale views, onto ways that cannot hold them all.
topology:
  links:
    - {endpoints: [A.1, A.2], capacity: 1Gbps}
    - {endpoints: [A.2, B.1]}
    - {endpoints: [A.2, X], capacity: 1Gbps}
    - {endpoints: [X, B.1], capacity: 20Mbps}
    - {endpoints: [A.1, Y], capacity: 1Gbps}
    - {endpoints: [Y, Z], capacity: 20Mbps}
    - {endpoints: [Z, B.2]}
    - {endpoints: [B.1, B.2], capacity: 1Gbps}
plugins:
  trigger: {hold_down: 5s}
traffic:
  calls: 600
  flows: [{from: A, to: B, rate: 20/s, holding: 5s, bandwidth: 1Mbps}]
events: [{at: 20s, link_down: [A.2, B.1]}]
