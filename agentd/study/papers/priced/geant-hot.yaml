# 30% of the calls are between pairs that were drawn at random from those that are not neighbours.
name: geant-hot
topology:
  import: sndlib/geant
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.5015
  flows:
    - &calls {rate: 28/s, holding: 3m, bandwidth: [64kbps, 5Mbps]}
    - {<<: *calls, rate: 3/s, from: il1_il, to: fr1_fr}
    - {<<: *calls, rate: 3/s, from: uk1_uk, to: si1_si}
    - {<<: *calls, rate: 3/s, from: it1_it, to: hu1_hu}
    - {<<: *calls, rate: 3/s, from: be1_be, to: es1_es}
