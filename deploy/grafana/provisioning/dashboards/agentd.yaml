apiVersion: 1
providers:
  - name: agentd
    type: file
    options:
      path: /etc/grafana/dashboards
