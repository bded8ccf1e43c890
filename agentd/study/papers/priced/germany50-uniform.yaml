# Calls between all pairs alike.
name: germany50-uniform
topology:
  import: sndlib/germany50
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.575
  flows: [{holding: 3m, bandwidth: [64kbps, 5Mbps]}]
