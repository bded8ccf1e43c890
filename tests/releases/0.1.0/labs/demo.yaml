# An agentd lab: a network, its plugins, its traffic and its faults. Only `topology` is required.
#   agentd check FILE       describes it
#   agentd simulate FILE    runs it in virtual time
#   agentd lab run FILE     runs it as one process for each router
#   agentd lab apply FILE   gives a running lab what you have changed here
name: demo

topology:
  # MCI's backbone in the Internet Topology Zoo: 19 routers, 33 links, with delays from their lengths.
  import: topozoo/Internetmci
  # Splits it into peer groups, which see each other only through summaries. Houston becomes, say,
  # A.Houston, and may be called either. Remove this for a flat network.
  groups: 3
  defaults: {capacity: 100Mbps}
  # Or write your own, in place of `import` and `groups`. A dot in a name puts the node in a group.
  # links:
  #   - {endpoints: [A.1, A.2], capacity: 10Mbps, delay: 5ms}
  #   - {endpoints: [A.2, B.1]}

plugins:  # `agentd plugins` lists them, with their options
  aggregation: full_mesh
  # Routers advertise when free bandwidth has moved by half, but at most once a second. Routes are
  # chosen on that stale picture, so some calls meet a full link and crank back.
  trigger: {use: threshold, change: 0.5, hold_down: 1s}
  path: widest_shortest
  admission: capacity

signalling:
  max_crankbacks: 4  # 0 blocks a call at its first full link

traffic:
  calls: 800
  warmup: 200  # further calls, offered first and not counted
  flows:  # Poisson arrivals and exponential holding times; a range is uniform
    - {from: any, to: any, rate: 40/s, holding: 2s, bandwidth: [5Mbps, 30Mbps]}
    - {from: any, to: any, rate: 10/s, holding: 2s, bandwidth: 2Mbps, max_delay: [20ms, 40ms]}

# events:  # times count from the first arrival
#   - {at: 10s, link_down: [Dallas, Houston]}
#   - {at: 15s, link_up: [Dallas, Houston]}
