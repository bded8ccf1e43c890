apiVersion: 1
datasources:
  - name: agentd
    uid: agentd-prometheus
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
    jsonData:
      timeInterval: 2s  # Prometheus's scrape_interval; Grafana would assume 15s
