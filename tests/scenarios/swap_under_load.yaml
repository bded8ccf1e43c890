# Schemes are swapped group by group, to variants and back, and no call notices.
topology: {import: topozoo/Abilene, groups: 3}
traffic:
  calls: 500
  flows: [{rate: 20/s, holding: 2s, bandwidth: 1Mbps}]
events:
  - {at: 5s, plugins: {aggregation: source_star}, nodes: [A]}
  - {at: 10s, plugins: {aggregation: merged_star, trigger: never}, nodes: [B, C]}
  - {at: 15s, plugins: {aggregation: quasi_stars, crankback: linear}}
  - {at: 20s, plugins: {aggregation: simple_node}}
