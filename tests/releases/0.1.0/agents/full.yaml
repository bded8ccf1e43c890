node: A.1
listen: 0.0.0.0:7000
metrics: 0.0.0.0:9000
tls: {ca: certs/ca.crt, cert: certs/nodes/A.1.crt, key: certs/nodes/A.1.key}
insecure: false
flat: false
seed: 7
priority: 3
ip: 10.255.0.2
ip_range: 10.255.0.0/16
extra_plugins: [../labs/mine.py]
plugins:
  dataplane: linux
  trigger: {use: step, step: 5Mbps}
  aggregation: {use: star, aggregate_links: true}
signalling: {max_crankbacks: 2}
timers: {dead: 2s, refresh: 10m, lifetime: 30m, setup_timeout: 5s, settle: 100ms, summary_interval: 500ms}
limits: {setups: 500, transit_setups: 900, calls_per_link: 100, adverts: 1000, setup_wait: 100ms, watchers: 8}
links:
  - {neighbor: A.2, address: 10.1.0.1:7000, capacity: 900Mbps, jitter: 1ms, cost: 5, interface: eth1, next_hop: 10.1.0.1}
  - neighbor: B.1
    address: far.example:7000
    id: spare
    up: false
    delay: 20ms
    interface: tunnel1
    next_hop: 10.255.0.3
    tunnel: {id: 12, local: 10.1.1.1, remote: 10.1.1.2, mtu: 1450}
    routes: [10.255.0.3, 10.9.0.0/16]
    emulate_delay: true
