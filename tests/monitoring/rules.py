"""The shipped rules, and promtool's cases for them."""

from pathlib import Path

import yaml

from agentd.lab.deploy.shipped import shipped

CASES_PATH = Path(__file__).with_name("rule_cases.yml")
CASES = yaml.safe_load(CASES_PATH.read_text())["tests"]
RULES = [
    rule for group in yaml.safe_load(shipped("prometheus/rules.yml").read_text())["groups"] for rule in group["rules"]
]
RECORDS = [rule["record"] for rule in RULES if "record" in rule]
ALERTS = [rule["alert"] for rule in RULES if "alert" in rule]
