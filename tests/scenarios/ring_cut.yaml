# A ring of three groups loses a link and gets it back. Calls go the other way round meanwhile.
topology:
  links:
    - endpoints: [A.1, A.2]
    - endpoints: [A.2, B.1]
    - endpoints: [B.1, B.2]
    - endpoints: [B.2, C.1]
    - endpoints: [C.1, A.1]
traffic:
  calls: 300
  flows: [{from: A, to: B, rate: 10/s, holding: 3s, bandwidth: 1Mbps}]
events:
  - {at: 10s, link_down: [A.2, B.1]}
  - {at: 20s, link_up: [A.2, B.1]}
