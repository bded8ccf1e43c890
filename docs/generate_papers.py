"""Rewrites the tables of claims in docs/papers.md from `agentd study --json`, on standard input."""

import json
import re
import sys
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("papers.md")


def with_tables(page: str, rows: list[dict[str, Any]]) -> str:
    for paper in dict.fromkeys(row["paper"] for row in rows):
        table = "\n".join(_line(row) for row in rows if row["paper"] == paper)
        place = re.search(rf"(?<=<!-- claims of {paper} -->\n).*?(?=<!-- end -->)", page, re.DOTALL)
        if place is None:
            sys.exit(f"{PAGE}: add the lines <!-- claims of {paper} --> and <!-- end --> where its table belongs")
        head = "| | claim | verdict | measured |\n| --- | --- | --- | --- |"
        page = f"{page[: place.start()]}\n{head}\n{table}\n\n{page[place.end() :]}"
    return page


def _line(row: dict[str, Any]) -> str:
    def figure(check: dict[str, Any]) -> str:
        if check["verdict"] == "holds":
            return f"{check['what']}: {check['figure']}"
        return f"{check['what']}: **{check['figure']}** (needs {check['wanted']})"

    verdict = row["verdict"] if row["holds"] else f"**{row['verdict']}**"
    measured = "<br>".join(map(figure, row["checks"]))
    return f"| {row['number']} | {row['claim']} ({row['source']}) | {verdict} | {measured} |"


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8"), json.load(sys.stdin)), encoding="utf-8")
