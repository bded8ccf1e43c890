# A stand-in for the paper's mesh: a grid with the paper's 100 to 140 Mb/s, and its 675 Mb/s offered in all.
# The paper does not say how much of that is the hot spot's; here it is half.
name: mesh
topology:
  generate: {use: grid, rows: 3, columns: 3}
  dimension: [100Mbps, 140Mbps]
plugins:
  trigger: {use: threshold, change: 0.6}
  admission: trunk_reservation
signalling: {max_crankbacks: 0}
timers: {refresh: 1d, lifetime: 2d}      # only triggers send adverts
traffic:
  calls: 6000
  warmup: 2000
  flows:
    - {hot_spots: [[r1c1, r3c3], [r1c3, r3c1]], turn: 20m, rate: 0.74/s, holding: 3m, bandwidth: [64kbps, 5Mbps]}
    - {except: [r1c1, r3c3, r1c3, r3c1], rate: 0.74/s, holding: 3m, bandwidth: [64kbps, 5Mbps]}
