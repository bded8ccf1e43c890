# Calls of 1 and 4 units, each half of the load, over two paths that hold 60 and 120 units. The paper has no such run.
# As written, one source deals both sizes by the same shares. With `from: Large` in the second flow, each size has a
# source, and so shares, of its own.
name: two-sizes
topology:
  defaults: {capacity: 10Gbps, delay: 1us}
  links:
    - endpoints: [Any, S]
    - endpoints: [Large, S]
    - {endpoints: [S, Narrow], capacity: 60Mbps}
    - {endpoints: [S, Wide], capacity: 120Mbps}
    - endpoints: [Narrow, D]
    - endpoints: [Wide, D]
plugins:
  proportioning: {use: vpe, equalize: rates, dealing: random}
  trigger: never
signalling: {max_crankbacks: 0}
traffic:
  calls: 10000
  warmup: 4000
  flows:
    - {from: Any, to: D, rate: 76/s, holding: 1s, bandwidth: 1Mbps}
    - {from: Any, to: D, rate: 19/s, holding: 1s, bandwidth: 4Mbps}
