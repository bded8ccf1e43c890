# A stand-in for the paper's sparse network, with its 33 nodes in 12 groups: nine callers that are groups of their
# own, and three groups to cross, all joined as a tree.
name: sparse
topology:
  defaults: {capacity: [1Mbps, 10Mbps], delay: [5ms, 45ms]}      # each seed draws every direction afresh
  links:
    # Rings with chords
    - endpoints: [A.1, A.2]
    - endpoints: [A.2, A.3]
    - endpoints: [A.3, A.4]
    - endpoints: [A.4, A.5]
    - endpoints: [A.5, A.6]
    - endpoints: [A.6, A.7]
    - endpoints: [A.7, A.8]
    - endpoints: [A.8, A.1]
    - endpoints: [A.1, A.5]
    - endpoints: [A.2, A.7]
    - endpoints: [A.3, A.6]
    - endpoints: [A.4, A.8]
    - endpoints: [B.1, B.2]
    - endpoints: [B.2, B.3]
    - endpoints: [B.3, B.4]
    - endpoints: [B.4, B.5]
    - endpoints: [B.5, B.6]
    - endpoints: [B.6, B.7]
    - endpoints: [B.7, B.8]
    - endpoints: [B.8, B.1]
    - endpoints: [B.1, B.5]
    - endpoints: [B.2, B.7]
    - endpoints: [B.3, B.6]
    - endpoints: [B.4, B.8]
    - endpoints: [C.1, C.2]
    - endpoints: [C.2, C.3]
    - endpoints: [C.3, C.4]
    - endpoints: [C.4, C.5]
    - endpoints: [C.5, C.6]
    - endpoints: [C.6, C.7]
    - endpoints: [C.7, C.8]
    - endpoints: [C.8, C.1]
    - endpoints: [C.1, C.5]
    - endpoints: [C.2, C.7]
    - endpoints: [C.3, C.6]
    - endpoints: [C.4, C.8]
    # Between the groups
    - endpoints: [A.7, B.7]
    - endpoints: [B.2, C.7]
    # The callers
    - endpoints: [n1, A.1]
    - endpoints: [n2, A.3]
    - endpoints: [n3, A.5]
    - endpoints: [n4, B.1]
    - endpoints: [n5, B.3]
    - endpoints: [n6, B.5]
    - endpoints: [n7, C.1]
    - endpoints: [n8, C.3]
    - endpoints: [n9, C.5]
plugins:
  aggregation: {use: full_mesh, weights: cspa}
  trigger: never
  path: jaffe                            # under one bound, this is Dijkstra on the links that are wide enough
signalling: {max_crankbacks: 0}
timers: {refresh: 180d, lifetime: 365d, summary_interval: 365d}
traffic:                                 # the static case: probes, so far apart that each meets an idle network
  calls: 200
  flows:
    - &probes
      from: [n1, n2, n3]
      to: [n4, n5, n6, n7, n8, n9]
      rate: 0.3/d
      holding: 0s
      bandwidth: [100kbps, 10Mbps]
      max_delay: [150ms, 350ms]
    - {<<: *probes, from: [n4, n5, n6], to: [n1, n2, n3, n7, n8, n9]}
    - {<<: *probes, from: [n7, n8, n9], to: [n1, n2, n3, n4, n5, n6]}
