# Two groups, parallel links, a source that learns its shares, and stale adverts until group A swaps its trigger.
name: watched
topology:
  defaults: {capacity: 10Mbps}
  links:
    - endpoints: [A.1, A.2]
    - endpoints: [A.1, A.3]
    - endpoints: [A.2, A.3]
    - endpoints: [A.2, B.1]
    - endpoints: [A.3, B.2]
    - {endpoints: [B.1, B.2]}
    - {endpoints: [B.1, B.2], id: spare}
timers: {dead: 2m, setup_timeout: 2m}
plugins:
  trigger: never
  proportioning: {use: vpm, extra_hops: 1, interval: 5}
traffic:
  duration: 14s
  flows:
    - {from: A.1, to: B.1, rate: 30/s, holding: 0.5s, bandwidth: 1Mbps}
    - {from: any, to: any, rate: 30/s, holding: 0.5s, bandwidth: [1Mbps, 4Mbps]}
events:
  - {at: 7s, plugins: {trigger: {use: threshold, change: 0.2, hold_down: 100ms}}, nodes: [A]}
