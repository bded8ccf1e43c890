# A stand-in for the paper's disjoint multipath network: paths of 2, 3 and 4 hops at the paper's 100 Mb/s.
# The hot spot's ends are a wide link away from the forks, since at a fork an agent sees the true load for itself.
name: disjoint
topology:
  generate: {use: disjoint_paths, hops: [2, 3, 4]}
  links:
    - {endpoints: [West, S], capacity: 1Gbps}
    - {endpoints: [East, D], capacity: 1Gbps}
plugins:
  trigger: {use: threshold, change: 0.6}
  admission: trunk_reservation
signalling: {max_crankbacks: 0}
timers: {refresh: 1d, lifetime: 2d}      # only triggers send adverts
traffic:
  calls: 4500
  warmup: 1500
  flows:
    - {hot_spots: [[West, East]], turn: 20m, rate: 0.5/s, holding: 3m, bandwidth: [64kbps, 5Mbps]}
    - {except: [West, East], rate: 0.35/s, holding: 3m, bandwidth: [64kbps, 5Mbps]}
