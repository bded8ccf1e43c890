node: A
listen: 127.0.0.1:7001
links:
  - {neighbor: B, address: 127.0.0.1:7002, capacity: 10Mbps, delay: 5ms}
