"""Every page's commands and Python, run in order as a reader would."""

import fnmatch
import re

import pytest

from tests.manual.pages import PAGES, Block
from tests.manual.plans import NOT_RUN, PLANS, plan_for
from tests.manual.reader import shows

RUN = ("sh", "console", "python")
WRITTEN = ("csv", "toml")
SHOWN = ("text", "")


def blocks_to_follow(page):
    other, _, section = (plan_for(page).after or "").partition("#")
    return [*(block for block in (PAGES[other].blocks if other else ()) if block.section == section), *page.blocks]


def as_its_prose_goes_on_with_swaps(page, reader):
    swaps = re.findall(r"^\| \w+ \| `(--set .*?)` \|", page.path.read_text(encoding="utf-8"), re.MULTILINE)
    assert len(swaps) == 5
    for swap in swaps:
        reader.run(f"agentd lab apply lab.yaml {swap} | grep plugins")
    reader.run("agentd lab down lab.yaml")


def as_its_prose_breaks_the_plugin(page, reader):
    (wrong,) = (code for _, code in page.code if code.startswith("return "))
    (complaint,) = (block.text for block in page.blocks if block.text.startswith("ConformanceError"))
    plugin = reader.folder / "agentd_least_loaded.py"
    plugin.write_text(plugin.read_text().replace("return within_bounds(view, query, edges)", wrong))
    reader.run("! pytest --quiet > said")
    assert shows(complaint.replace("\n", "..."), (reader.folder / "said").read_text())


SEQUELS = {
    "docs/swapping.md": as_its_prose_goes_on_with_swaps,
    "docs/plugin-tutorial.md": as_its_prose_breaks_the_plugin,
}


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=name, marks=() if plan_for(page).quick else pytest.mark.long)
        for name, page in PAGES.items()
        if any(block.language in RUN for block in page.blocks)
    ],
)
def test_a_page_works_as_it_is_written(page, reader):
    reader.follow(blocks_to_follow(page))
    if sequel := SEQUELS.get(page.name):
        sequel(page, reader)
    reader.stop_background()


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_no_block_escapes(page):
    for block in page.blocks:
        assert block.language in (*RUN, *WRITTEN, *SHOWN, "yaml"), f"{block.where}: no test reads this language"
        if block.language in WRITTEN:
            assert block.file, f"{block.where}: say which file to save it as"
        if block.language in SHOWN:
            typed = re.search(r"^\s*(\$|agentd|make|pip|python3?|import) ", block.text, re.MULTILINE)
            assert not typed, f"{block.where}: mark it as sh, console or python, so that it is run"
        if block.language == "python" and block.file:
            stem = block.file.removesuffix(".py")
            used = any(stem in one.text or one.text.startswith("pytest") for one in page.commands)
            assert used, f"{block.where}: no command runs {block.file}"


@pytest.mark.parametrize("name", PLANS)
def test_a_plan_has_nothing_that_its_page_has_lost(name):
    plan, blocks = PLANS[name], blocks_to_follow(PAGES[name])
    commands = [command.text for block in blocks for command in block.commands]
    written = "\n".join([*commands, *(block.text for block in blocks if not block.commands)])
    assert [text for text in plan.scaled if text not in written] == []
    assert [one for one in (*plan.ctrl_c_at, *plan.ready_when) if not fnmatch.filter(commands, one)] == []
    if plan.after:
        assert plan.after.removeprefix("docs/") in (target for _, target in PAGES[name].links)


def test_what_is_not_run_is_still_in_the_manual():
    assert NOT_RUN.keys() <= {command.text for page in PAGES.values() for command in page.commands}


@pytest.mark.parametrize("page", [PAGES["docs/terms.md"]], ids=[""])
@pytest.mark.parametrize(
    ("language", "text", "complaint"),
    [
        ("sh", "true\nfalse | cat\n", "exited 1"),
        ("sh", "false &\nwait\n", "exited 1"),
        ("sh", "echo 'A > C'  # A > B\n", "another path"),
        ("console", "$ echo 1 \\\n  3\n1 ... 2\n", "The page has"),
        ("python", "import agentd.nothing\n", "No module named"),
    ],
)
def test_the_reader_notices_a_page_that_is_wrong(reader, language, text, complaint):
    with pytest.raises(AssertionError, match=complaint):
        reader.follow([Block("here", "", language, text, None)])
