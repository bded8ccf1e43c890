# Calls between all pairs alike.
name: abilene-uniform
topology:
  import: topozoo/Abilene
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.6045
  flows: [{holding: 3m, bandwidth: [64kbps, 5Mbps]}]
