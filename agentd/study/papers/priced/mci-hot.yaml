# 30% of the calls are between pairs that were drawn at random from those that are not neighbours.
name: mci-hot
topology:
  import: topozoo/Internetmci
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.5473
  flows:
    - &calls {rate: 28/s, holding: 3m, bandwidth: [64kbps, 5Mbps]}
    - {<<: *calls, rate: 3/s, from: Independence, to: Downers_Grove}
    - {<<: *calls, rate: 3/s, from: Willow_Springs, to: Rialto}
    - {<<: *calls, rate: 3/s, from: North_Royalton, to: Houston}
    - {<<: *calls, rate: 3/s, from: Los_Angeles, to: Seattle}
