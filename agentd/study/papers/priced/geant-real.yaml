# The network's own demands.
name: geant-real
topology:
  import: sndlib/geant
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.2406
  demands: {holding: 3m, bandwidth: [64kbps, 5Mbps]}
