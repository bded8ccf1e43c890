topology:
  import: links.csv
  units: {capacity: Gbps}
  columns: {cost: none}
  defaults: {jitter: 1ms}
  links: [{endpoints: [Boston, New_York], capacity: 400Mbps}]
plugins: {proportioning: vpm}
traffic:
  calls: 300
  demands: {file: matrix.csv, bandwidth: {50Mbps: 3, 100Mbps: 1}, holding: 30s, both_ways: true}
