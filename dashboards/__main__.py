from agentd.lab.deploy.shipped import shipped
from dashboards.files import dashboard_files

for name, text in dashboard_files().items():
    (shipped("grafana/dashboards") / name).write_text(text, encoding="utf-8")
