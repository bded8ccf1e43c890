name: imported
topology:
  links:
  - endpoints: [Boston, New_York]
    capacity: 400Mbps
    delay: 3ms
    jitter: 1ms
    cost: 1
  - endpoints: [New_York, Chicago]
    capacity: 10Gbps
    delay: 11ms
    jitter: 1ms
    cost: 1
  - endpoints: [Chicago, Boston]
    capacity: 2.5Gbps
    delay: 14ms
    jitter: 1ms
    cost: 1
  labels: {New_York: New York}
plugins: {proportioning: vpm}
traffic:
  calls: 300
  demands:
    bandwidth: {50Mbps: 3, 100Mbps: 1}
    holding: 30s
    both_ways: true
    matrix:
      Boston: {New_York: 900Mbps, Chicago: 100Mbps}
      New_York: {Boston: 200Mbps, Chicago: 800Mbps}
      Chicago: {Boston: 100Mbps, New_York: 600Mbps}
