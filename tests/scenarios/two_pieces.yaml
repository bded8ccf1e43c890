# A link that starts broken leaves two pieces, and one of its groups split, until it is mended.
topology:
  links:
    - endpoints: [X, A.1]
    - {endpoints: [A.1, A.2], up: false}
    - endpoints: [A.2, Y]
traffic:
  calls: 100
  flows: [{from: X, to: Y, rate: 10/s, holding: 1s, bandwidth: 1Mbps}]
events: [{at: 5s, link_up: [A.1, A.2]}]
