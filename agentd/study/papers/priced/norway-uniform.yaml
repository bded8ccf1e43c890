# Calls between all pairs alike.
name: norway-uniform
topology:
  import: sndlib/norway
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.5863
  flows: [{holding: 3m, bandwidth: [64kbps, 5Mbps]}]
