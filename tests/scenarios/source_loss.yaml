# A source that goes down takes its calls with it, and those that arrive meanwhile are blocked.
topology:
  links: [{endpoints: [A, B]}, {endpoints: [B, C]}]
traffic:
  calls: 200
  flows: [{from: A, to: C, rate: 10/s, holding: 3s, bandwidth: 1Mbps}]
events:
  - {at: 5s, node_down: A}
  - {at: 8s, node_up: A}
