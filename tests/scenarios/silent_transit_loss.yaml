# A transit node dies unnoticed. Set-ups hang until the dead interval is over, and then go round.
topology:
  links:
    - endpoints: [S, A]
    - endpoints: [A, M]
    - endpoints: [M, T]
    - endpoints: [A, X]
    - endpoints: [X, Y]
    - endpoints: [Y, T]
traffic:
  calls: 300
  flows: [{from: S, to: T, rate: 10/s, holding: 3s, bandwidth: 1Mbps}]
events:
  - {at: 10s, node_down: M, silent: true}
  - {at: 20s, node_up: M}
