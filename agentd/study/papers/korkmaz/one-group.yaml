# A random graph of the smallest size in the paper's Table 1: 50 nodes and 161 directed links, give or take one.
name: one-group
topology:
  generate: {use: waxman, children: [50], links: [80]}
  defaults: {capacity: [1Mbps, 10Mbps], delay: [5ms, 45ms], jitter: [10ms, 50ms]}
