# One lasting call fills B-T, and nobody is told. Every later call turns back at B, two links out.
topology:
  links:
    - {endpoints: [S, A]}
    - {endpoints: [A, B]}
    - {endpoints: [B, T], capacity: 1Mbps}
    - {endpoints: [S, X]}
    - {endpoints: [X, Y]}
    - {endpoints: [Y, Z]}
    - {endpoints: [Z, T]}
plugins: {trigger: never}
traffic:
  calls: 40
  warmup: 1
  flows:
    - {from: B, to: T, rate: 1/h, holding: 300d, bandwidth: 1Mbps, stop: 1ms}
    - {from: S, to: T, rate: 5/s, holding: 1s, bandwidth: 1Mbps, start: 1s}
