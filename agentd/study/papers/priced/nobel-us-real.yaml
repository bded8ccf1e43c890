# The network's own demands, offered both ways.
name: nobel-us-real
topology:
  import: sndlib/nobel-us
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.636
  demands: {holding: 3m, bandwidth: [64kbps, 5Mbps], both_ways: true}
