# A stand-in for the paper's three levels of Waxman groups, with its 1.5 links for each child. The paper's groups have
# 36 children, which makes 46,656 nodes; an agent for each of those is more than one machine can simulate.
# The paper gives no delay bounds. These run from about the median of the least delays to twice that.
name: three-levels
topology:
  generate: {use: waxman, children: [6, 4, 5]}
plugins:
  aggregation: {use: star, noise_variance: 0.1}      # mean crossings, misjudged with a variance of 10%
  trigger: never
  path: shortest_delay
timers: {refresh: 180d, lifetime: 365d, summary_interval: 365d}
traffic:
  calls: 200
  flows:
    - {rate: 1/m, holding: 0s, bandwidth: 1Mbps, max_delay: [14ms, 28ms]}
