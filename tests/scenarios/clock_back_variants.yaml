# A leader restarts with its clock set back and one port left. Outside, its old variant must not outrank its new summary.
topology:
  links:
    - {endpoints: [A.a.n3, C.a.n0], delay: 8ms}
    - {endpoints: [A.a.n4, A.a.n3], delay: 5ms}
    - {endpoints: [B.b.n5, A.a.n4], delay: 9ms}
plugins: {aggregation: source_simple_node}
traffic:
  calls: 1
  flows: [{rate: 5/s, holding: 1s, bandwidth: 1Mbps}]
events:
  - {at: 268ms, node_down: A.a.n4}
  - {at: 292ms, node_up: A.a.n4, clock: back}
  - {at: 294ms, link_down: [A.a.n4, A.a.n3], silent: true}
