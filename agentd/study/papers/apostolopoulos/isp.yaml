# A stand-in for the paper's isp network: MCI's backbone, with the paper's 30 to 80 Mb/s and its hot spot of 150 Mb/s.
# The paper gives no background load. This one makes the lab, as written, refuse a few percent of its bandwidth.
name: isp
topology:
  import: topozoo/Internetmci
  dimension: [30Mbps, 80Mbps]
plugins:
  trigger: {use: threshold, change: 0.6}
  admission: trunk_reservation
signalling: {max_crankbacks: 0}
timers: {refresh: 1d, lifetime: 2d}      # only triggers send adverts
traffic:
  calls: 4500
  warmup: 1500
  flows:
    - hot_spots: [[Rialto, West_Orange], [San_Francisco, Washington_DC], [Denver, Austell]]
      turn: 20m
      rate: 0.33/s
      holding: 3m
      bandwidth: [64kbps, 5Mbps]
    - except: [Rialto, West_Orange, San_Francisco, Washington_DC, Denver, Austell]
      rate: 1.3/s
      holding: 3m
      bandwidth: [64kbps, 5Mbps]
