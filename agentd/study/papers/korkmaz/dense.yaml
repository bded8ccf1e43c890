# A stand-in for the paper's dense network, with its 22 nodes in 6 groups: three callers that are groups of their
# own, and three groups to cross. Every caller has two ways out, and every group a link to each of the others.
name: dense
topology:
  defaults: {capacity: [1Mbps, 10Mbps], delay: [5ms, 45ms]}      # each seed draws every direction afresh
  links:
    # Rings with chords
    - endpoints: [A.1, A.2]
    - endpoints: [A.2, A.3]
    - endpoints: [A.3, A.4]
    - endpoints: [A.4, A.5]
    - endpoints: [A.5, A.6]
    - endpoints: [A.6, A.1]
    - endpoints: [A.1, A.4]
    - endpoints: [A.2, A.5]
    - endpoints: [A.3, A.6]
    - endpoints: [B.1, B.2]
    - endpoints: [B.2, B.3]
    - endpoints: [B.3, B.4]
    - endpoints: [B.4, B.5]
    - endpoints: [B.5, B.6]
    - endpoints: [B.6, B.1]
    - endpoints: [B.1, B.4]
    - endpoints: [B.2, B.5]
    - endpoints: [B.3, B.6]
    - endpoints: [C.1, C.2]
    - endpoints: [C.2, C.3]
    - endpoints: [C.3, C.4]
    - endpoints: [C.4, C.5]
    - endpoints: [C.5, C.6]
    - endpoints: [C.6, C.7]
    - endpoints: [C.7, C.1]
    - endpoints: [C.1, C.4]
    - endpoints: [C.2, C.6]
    - endpoints: [C.3, C.7]
    # Between the groups
    - endpoints: [A.2, B.5]
    - endpoints: [B.2, C.5]
    - endpoints: [C.2, A.5]
    # The callers
    - endpoints: [n1, A.1]
    - endpoints: [n1, B.3]
    - endpoints: [n2, B.1]
    - endpoints: [n2, C.3]
    - endpoints: [n3, C.1]
    - endpoints: [n3, A.3]
plugins:
  aggregation: {use: full_mesh, weights: cspa}
  trigger: never
  path: jaffe                            # under one bound, this is Dijkstra on the links that are wide enough
signalling: {max_crankbacks: 0}
timers: {refresh: 180d, lifetime: 365d, summary_interval: 365d}
traffic:                                 # the static case: probes, so far apart that each meets an idle network
  calls: 200
  flows:
    - from: [n1, n2, n3]
      to: [n1, n2, n3]
      rate: 1/d
      holding: 0s
      bandwidth: [100kbps, 10Mbps]
      max_delay: [150ms, 200ms]
