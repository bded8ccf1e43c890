# Stands in for the demo's lab, where its 19 agents or its thousand calls would take too long.
topology:
  links: [{endpoints: [Seattle, Dallas]}, {endpoints: [Dallas, Houston]}, {endpoints: [Houston, Seattle]}]
  groups: 2
plugins:
  trigger: {use: threshold, change: 0.5, hold_down: 1s}
timers: {dead: 30s}
traffic:
  calls: 120
  flows: [{from: any, to: any, rate: 10/s, holding: 1s, bandwidth: [5Mbps, 30Mbps]}]
