# A counted call is a SETUP, a CONNECT and a RELEASE on each of three links. The warm-up counts for nothing.
topology:
  links:
    - {endpoints: [A, B], delay: 1ms}
    - {endpoints: [B, C], delay: 2ms}
    - {endpoints: [C, D], delay: 3ms}
traffic:
  calls: 50
  warmup: 30
  flows: [{from: A, to: D, rate: 5/s, holding: 1s, bandwidth: 1kbps}]
