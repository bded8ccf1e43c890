# Calls between all pairs alike.
name: geant-uniform
topology:
  import: sndlib/geant
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.6437
  flows: [{holding: 3m, bandwidth: [64kbps, 5Mbps]}]
