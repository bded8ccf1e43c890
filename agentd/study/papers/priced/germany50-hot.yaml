# 30% of the calls are between pairs that were drawn at random from those that are not neighbours.
name: germany50-hot
topology:
  import: sndlib/germany50
  defaults: {capacity: 100Mbps}
traffic:
  calls: 6000
  warmup: 4000
  load: 0.4347
  flows:
    - &calls {rate: 70/s, holding: 3m, bandwidth: [64kbps, 5Mbps]}
    - {<<: *calls, rate: 3/s, from: Koeln, to: Darmstadt}
    - {<<: *calls, rate: 3/s, from: Erfurt, to: Koblenz}
    - {<<: *calls, rate: 3/s, from: Muenster, to: Koeln}
    - {<<: *calls, rate: 3/s, from: Bielefeld, to: Freiburg}
    - {<<: *calls, rate: 3/s, from: Bremen, to: Koblenz}
    - {<<: *calls, rate: 3/s, from: Wesel, to: Dortmund}
    - {<<: *calls, rate: 3/s, from: Chemnitz, to: Kassel}
    - {<<: *calls, rate: 3/s, from: Magdeburg, to: Wesel}
    - {<<: *calls, rate: 3/s, from: Braunschweig, to: Duesseldorf}
    - {<<: *calls, rate: 3/s, from: Stuttgart, to: Mannheim}
