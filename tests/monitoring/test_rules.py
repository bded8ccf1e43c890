"""Prometheus's rules, on made-up series."""

import re
import subprocess

from tests.monitoring.rules import ALERTS, CASES, CASES_PATH, RECORDS
from tests.support import PROJECT, require_program


def test_promtool_passes_the_cases():
    require_program("promtool", "Debian's prometheus")
    done = subprocess.run(["promtool", "test", "rules", CASES_PATH], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_cases_fire_every_alert_and_check_every_record():
    fired = {
        check["alertname"] for case in CASES for check in case.get("alert_rule_test", ()) if check.get("exp_alerts")
    }
    checked = {
        check["expr"] for case in CASES for check in case.get("promql_expr_test", ()) if check.get("exp_samples")
    }
    assert (fired, checked) == (set(ALERTS), set(RECORDS))


def test_the_manual_lists_every_rule():
    listed = re.findall(r"^\| `([A-Z]\w+|\w+:\w+:\w+)` \|", (PROJECT / "docs/dashboards.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(RECORDS + ALERTS)
