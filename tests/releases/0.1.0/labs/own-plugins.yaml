topology:
  generate: {use: waxman, children: [3, 4], links: [3, 5], reach: 0.2, border: 0.5, span: 10ms}
  defaults: {capacity: [10Mbps, 20Mbps]}
extra_plugins: [./mine.py]
plugins:
  aggregation: blob
  trigger: {use: step, step: 2Mbps, hold_down: 100ms}
  path: fewest
  proportioning: coin
  crankback: even
  admission: direct
  dataplane: ledger
traffic:
  calls: 200
  load: 0.5
  flows: [{holding: 1s, bandwidth: 2Mbps, max_delay: 40ms}]
