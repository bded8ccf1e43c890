topology:
  generate: {use: grid, rows: 3, columns: 4}
  dimension: [10Mbps, 20Mbps]
  groups: 2
plugins: {path: priced, admission: priced, trigger: never}
traffic:
  duration: 5s
  flows: [{rate: 40/s, holding: 1s, bandwidth: 2Mbps}]
