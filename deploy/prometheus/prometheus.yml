# Paths are relative to this file.
global:
  scrape_interval: 2s  # so that a swap shows within seconds
  evaluation_interval: 5s

rule_files:
  - rules.yml

scrape_configs:
  # The rules and the dashboards need this job name, and the labels `lab` and `node` on each target.
  - job_name: agentd
    file_sd_configs:
      - files: [targets*.json]  # one file for each lab; changes are picked up at once
