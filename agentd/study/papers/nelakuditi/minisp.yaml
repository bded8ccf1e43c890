# A stand-in for the paper's minisp, with its 9 sources, 26 directed links that hold 20 calls, and load of 0.6.
# Each source calls the nodes that are far off or have a choice of shortest paths: 2.59 hops away, for the paper's 2.64.
name: minisp
topology:
  generate: {use: grid, rows: 3, columns: 3}
  defaults: {capacity: 20Mbps, delay: 1us}
  links:
    - endpoints: [r1c2, r2c3]
plugins:
  proportioning: {use: vpm, dealing: random}      # the theory takes each path's arrivals to be Poisson
  trigger: never
signalling: {max_crankbacks: 0}
traffic:
  load: 0.6
  calls: 8000
  warmup: 8000
  flows:
    - &calls {from: r1c1, to: [r2c2, r3c2, r3c3], holding: 1s, bandwidth: 1Mbps}
    - {<<: *calls, from: r1c2, to: [r2c1, r3c1]}
    - {<<: *calls, from: r1c3, to: [r2c1, r2c2, r3c1, r3c2]}
    - {<<: *calls, from: r2c1, to: [r1c2, r1c3, r3c2, r3c3]}
    - {<<: *calls, from: r2c2, to: [r1c1, r1c3, r3c1, r3c3]}
    - {<<: *calls, from: r2c3, to: [r3c1, r3c2]}
    - {<<: *calls, from: r3c1, to: [r1c2, r1c3, r2c2, r2c3]}
    - {<<: *calls, from: r3c2, to: [r1c1, r1c3, r2c1, r2c3]}
    - {<<: *calls, from: r3c3, to: [r1c1, r2c1, r2c2]}
