name: wiring
topology:
  nodes:
    r.1: {kind: linux}
    r2:
    spare: {kind: bridge}
  links:
    - endpoints: ["r.1:eth1", "r2:eth1"]
    - endpoints: [{node: r2, interface: eth2}, {node: r.1, interface: eth2}]
    - endpoints: ["r2:eth3", "host:r2-eth3"]
    - {type: dummy, endpoint: {node: spare, interface: eth1}}
