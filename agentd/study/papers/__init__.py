"""The papers' experiments, rerun on the code that is deployed, and a verdict on each of their claims.

A study is a folder here with its lab files and a `STUDY` (see `design`), and a name in `NAMES`.
"""

from importlib import import_module

from agentd.study.papers.design import Study

NAMES = ("apostolopoulos", "felstaine", "korkmaz", "jeon", "nelakuditi", "priced")


def study_named(name: str) -> Study:
    study: Study = import_module(f"{__name__}.{name}").STUDY
    return study
