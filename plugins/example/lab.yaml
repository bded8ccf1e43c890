topology:
  import: topozoo/Internetmci
  defaults: {capacity: 50Mbps}
plugins:
  trigger: {use: threshold, change: 0.5, hold_down: 60s}
signalling: {max_crankbacks: 0}
traffic:
  calls: 5000
  warmup: 1000
  load: 0.5
  flows: [{from: any, to: any, holding: 3m, bandwidth: [64kbps, 5Mbps]}]
