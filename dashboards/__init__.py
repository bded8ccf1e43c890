"""Writes the Grafana dashboards in deploy/grafana/dashboards. Run it as `python -m dashboards`."""
