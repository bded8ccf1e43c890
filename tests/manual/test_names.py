"""What the manual names exists: commands and flags, pages and sections, files, and public Python."""

import ast
import re
import shlex
from importlib import import_module
from urllib.parse import unquote

import pytest
from typer.main import get_command

from agentd import api
from agentd.cli.commands import app
from agentd.study import papers
from tests.manual.pages import PAGES
from tests.support import PROJECT

AGENTD = get_command(app)
PUBLIC = ("agentd.api", "agentd.plugin", "agentd.plugin.conformance")
FLAGS_OF_OTHER_PROGRAMS = {"--long"}
NAMES_FROM_ELSEWHERE = {
    "all_shortest_paths",
    "at1_at",
    "capacity_gbps",
    "max_concurrent_streams_reject_on_client",
    "test_least_loaded",
}
"""Of other libraries, and of the manual's own examples."""
SOURCES = (".py", ".proto", ".yml")

each_page = pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)


def snippets(page):
    return [*page.code, *((block.where, command.text) for block in page.blocks for command in block.commands)]


def leaves(command=AGENTD, name=""):
    if not hasattr(command, "commands"):
        return {name.strip(): command}
    return {key: leaf for word, one in command.commands.items() for key, leaf in leaves(one, f"{name} {word}").items()}


def flags(command):
    options = (one for one in command.params if one.param_type_name == "option" and not one.hidden)
    return {"--help": None} | {flag: one for one in options for flag in (*one.opts, *one.secondary_opts)}


def mistakes_in(words, command=AGENTD):
    """The manual may leave arguments out, write them as PLACEHOLDERS, and offer alternatives like up|down."""
    if hasattr(command, "commands") and words and not words[0].startswith("-"):
        for word in words[0].split("|"):
            if word in command.commands:
                yield from mistakes_in(words[1:], command.commands[word])
            elif not word.isupper():
                yield f"there is no command {word}"
        return
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    remaining = iter(words)
    for word in remaining:
        if word in ("--", "|", ">", "&", "&&"):
            return
        if word.startswith("-"):
            if word not in flags(command):
                yield f"there is no flag {word}"
            elif (option := flags(command)[word]) and not option.is_flag:
                yield from wrong_choices(next(remaining, "..."), option)
        elif not arguments:
            yield f"{word} is one argument too many"
        else:
            yield from wrong_choices(word, arguments[0] if arguments[0].nargs < 0 else arguments.pop(0))


def wrong_choices(word, parameter):
    choices = papers.NAMES if parameter.name == "paper" else (parameter.metavar or "").split("|")
    if len(choices) > 1 and word != "..." and not word.isupper():
        yield from (f"{one} is not among {choices}" for one in word.split("|") if one not in choices)


def words_after_agentd(text):
    """Prose also says `lab up` for `agentd lab up`. None if it is no command of ours."""
    text = text.removeprefix(".venv/bin/")
    first, _, rest = text.partition(" ")
    if rest and (first == "agentd" or first in AGENTD.commands):
        return [word.strip("[]") for word in shlex.split(rest if first == "agentd" else text)]
    return None


@each_page
def test_agentd_has_the_commands_and_flags(page):
    everything = {flag for command in (AGENTD, *leaves().values()) for flag in flags(command)} | FLAGS_OF_OTHER_PROGRAMS
    wrong = []
    for where, text in snippets(page):
        if (words := words_after_agentd(text)) and text != "agentd operator":  # that is a certificate's name
            wrong += (f"{where}: `{text}`: {mistake}" for mistake in mistakes_in(words))
        elif re.match(r"--\w", text):
            wrong += (
                f"{where}: no command has {flag}" for flag in re.findall(r"--[\w-]+", text) if flag not in everything
            )
    assert wrong == []


@pytest.mark.parametrize(
    "text",
    [
        "agentd simulat",
        "lab up|sideways LAB",
        "simulate LAB --detach",
        "show routes A",
        "agentd study dijkstra",
        "init a b",
    ],
)
def test_a_wrong_command_is_noticed(text):
    assert len(list(mistakes_in(words_after_agentd(text)))) == 1


def test_the_page_of_commands_lists_them_all():
    listed = set()
    for words in filter(None, (words_after_agentd(f"agentd {text}") for _, text in PAGES["docs/commands.md"].code)):
        listed |= {words[0], *(f"{words[0]} {word}" for second in words[1:2] for word in second.split("|"))}
    assert leaves().keys() - listed == set()


def test_each_flag_is_in_the_manual():
    written = {word for page in PAGES.values() for _, text in snippets(page) for word in re.findall(r"--[\w-]+", text)}
    options = [option for command in leaves().values() for option in flags(command).values() if option]
    assert [one.opts for one in options if written.isdisjoint([*one.opts, *one.secondary_opts])] == []


@each_page
def test_the_make_targets_and_benchmarks_exist(page):
    targets = re.findall(r"^([\w-]+):", (PROJECT / "Makefile").read_text(), re.MULTILINE)
    benchmarks = re.findall(r'"(\w+)"', (PROJECT / "benchmarks/__main__.py").read_text())
    for where, text in snippets(page):
        if text.startswith("make "):
            for word in shlex.split(text)[1:]:
                assert word in targets or "=" in word, f"{where}: make has no target {word}"
                if word.startswith("ONLY="):
                    assert set(word.removeprefix("ONLY=").split()) <= set(benchmarks), where
        elif run := re.search(r"python3? -m ((?:benchmarks|dashboards|fuzz|tests)\S*)(.*)", text):
            module = PROJECT / run[1].replace(".", "/")
            source = (module / "__main__.py" if module.is_dir() else module.with_suffix(".py")).read_text()
            for word in run[2].split():
                if word.startswith("--") or run[1] == "benchmarks":
                    assert f'"{word}"' in source, f"{where}: {run[1]} does not take {word}"


@each_page
def test_links_lead_somewhere(page):
    broken = []
    for where, target in page.links:
        if not re.match(r"https?:", target):
            file, _, anchor = unquote(target).partition("#")
            path = (page.path.parent / file).resolve() if file else page.path
            other = PAGES.get(path.relative_to(PROJECT).as_posix())
            if not path.exists() or (anchor and not (other and anchor in other.anchors.values())):
                broken.append(f"{where}: {target}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert PAGES.keys() - {target for _, target in PAGES["README.md"].links} == {"README.md"}


@each_page
def test_the_source_files_exist(page):
    homes = r"agentd|agentd_plugins|benchmarks|dashboards|deploy|docs|examples|fuzz|plugins|proto|tests"
    named = [
        (where, path) for where, text in page.code for path in re.findall(rf"(?<![\w/.])(?:{homes})/[\w/.-]*", text)
    ]
    assert [one for one in named if not any((root / one[1]).exists() for root in (PROJECT, PROJECT / "plugins"))] == []


def test_the_keys_options_and_metrics_are_in_the_source():
    folders = ("agentd", "plugins", "proto", "deploy")
    files = (path for folder in folders for path in (PROJECT / folder).rglob("*") if path.suffix in SOURCES)
    known = {word for path in files for word in re.findall(r"\w+", path.read_text(encoding="utf-8"))}
    known |= {form.format(word) for word in known for form in ("agentd_{}", "agentd_{}_total", "agentd_route_{}")}
    known |= {f"blocked_{word}" for word in known} | NAMES_FROM_ELSEWHERE
    named = {
        (where, word)
        for page in PAGES.values()
        for where, text in page.code
        if re.fullmatch(r"[a-z][\w.\[\]]*(: .*|\(.*\))?", text)
        for word in re.findall(r"[a-z]\w*_\w+", text)
    }
    assert sorted(one for one in named if one[1] not in known) == []


@pytest.mark.parametrize("file", ["lab", "agent"])
def test_each_key_of_a_file_is_in_the_manual(file):
    schema = api.schema(file)
    keys = {key for section in (schema, *schema["$defs"].values()) for key in section.get("properties", ())}
    assert (
        keys - {word for page in PAGES.values() for _, text in page.code for word in re.findall(r"\w+", text)} == set()
    )


def is_public(name):
    """A public module, a name in its `__all__` or something of that, or the generated gRPC code."""
    if re.match(r"agentd\.(wire\.\w+_pb2(_grpc)?|\w+\.v\d+)\b", name) or name in ("agentd", *PUBLIC):
        return True
    homes = (home for home in PUBLIC if name.startswith(f"{home}."))
    return any(name.removeprefix(f"{home}.").split(".")[0] in import_module(home).__all__ for home in homes)


def names_used(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute):
            yield re.sub(r"^api\.", "agentd.api.", ast.unparse(node))


def private(names):
    return [name for name in names if re.match(r"agentd(_plugins)?\b", name) and not is_public(name)]


@each_page
def test_a_page_uses_only_public_python(page):
    in_blocks = [name for block in page.blocks if block.language == "python" for name in names_used(block.text)]
    dotted = (re.match(r"(?:agentd\.)?(api\.\w+)|(agentd\.\w+\.[\w.]+)", text) for _, text in page.code)
    assert private([*in_blocks, *(found[2] or f"agentd.{found[1]}" for found in dotted if found)]) == []


@pytest.mark.parametrize(
    "path",
    sorted([*PROJECT.glob("examples/*.py"), *PROJECT.glob("plugins/example/**/*.py")]),
    ids=lambda path: path.name,
)
def test_an_example_uses_only_public_python(path):
    assert private(names_used(path.read_text(encoding="utf-8"))) == []


def test_private_python_is_noticed():
    source = "import agentd_plugins\nfrom agentd import api, sim\nfrom agentd.plugin import Path, kinds\napi.labs"
    assert private(names_used(source)) == ["agentd_plugins", "agentd.sim", "agentd.plugin.kinds", "agentd.api.labs"]
