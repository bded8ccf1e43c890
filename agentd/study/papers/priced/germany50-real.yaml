# The network's own demands, offered both ways.
name: germany50-real
topology:
  import: sndlib/germany50
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.545
  demands: {holding: 3m, bandwidth: [64kbps, 5Mbps], both_ways: true}
