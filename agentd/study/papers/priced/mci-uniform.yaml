# Calls between all pairs alike.
name: mci-uniform
topology:
  import: topozoo/Internetmci
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.6813
  flows: [{holding: 3m, bandwidth: [64kbps, 5Mbps]}]
