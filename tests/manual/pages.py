"""The manual's pages, parsed."""

import re
from functools import cached_property
from typing import NamedTuple

from markdown_it import MarkdownIt

from tests.support import PROJECT

_COMMENTED_NAME = re.compile(r"# ([\w.-]+\.\w+)\n")
_ANNOUNCED_NAME = re.compile(r"[Ss]ave this as\s+`([\w.-]+)`")


class Command(NamedTuple):
    text: str
    """On one line, with no comment."""
    comment: str = ""
    output: str = ""
    """As a `console` block shows it."""


class Block(NamedTuple):
    where: str
    section: str
    language: str
    text: str
    file: str | None
    """Named by a comment on its first line, or by "Save this as" in the paragraph before."""

    @property
    def commands(self):
        if self.language == "sh":
            return list(_commands(self.text))
        if self.language != "console":
            return []
        shown = re.findall(r"^\$ ((?:.*\\\n)*.*\n)((?:(?!\$ ).*\n)*)", self.text, re.MULTILINE)
        assert shown, f"{self.where}: a console block's commands start with `$ `"
        return [next(_commands(typed))._replace(output=output) for typed, output in shown]


def _commands(script):
    pending = ""
    for line in script.replace("\\\n", "").splitlines():
        pending += f" {line}"
        # It does not match while a quote is open.
        if whole := re.fullmatch(r"""((?:[^'"]|'[^']*'|"[^"]*")*?)(?:\s#(.*))?""", pending):
            if text := " ".join(whole[1].split()):
                yield Command(text, (whole[2] or "").strip())
            pending = ""
    assert not pending, f"a quote is left open in {pending}"


class Page:
    def __init__(self, path):
        self.path = path
        self.name = path.relative_to(PROJECT).as_posix()

    @cached_property
    def _tokens(self):
        return MarkdownIt("commonmark").enable("table").parse(self.path.read_text(encoding="utf-8"))

    def _spans(self, *types):
        for token in self._tokens:
            for child in token.children or ():
                if child.type in types:
                    yield f"{self.name}:{token.map[0] + 1}", child

    @cached_property
    def code(self):
        """Each piece of code in the prose, after its place."""
        return [(where, span.content) for where, span in self._spans("code_inline")]

    @cached_property
    def links(self):
        return [
            (where, span.attrGet("href") or span.attrGet("src")) for where, span in self._spans("link_open", "image")
        ]

    @cached_property
    def anchors(self):
        """As GitHub makes them, by the heading's place among the tokens."""
        anchors, seen = {}, []
        for index, token in enumerate(self._tokens):
            if token.type == "heading_open":
                words = "".join(child.content for child in self._tokens[index + 1].children)
                slug = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
                anchors[index] = f"{slug}-{seen.count(slug)}" if slug in seen else slug
                seen.append(slug)
        return anchors

    @cached_property
    def blocks(self):
        blocks, section, before = [], "", ""
        for index, token in enumerate(self._tokens):
            section = self.anchors.get(index, section)
            if token.type in ("fence", "code_block"):
                named = _COMMENTED_NAME.match(token.content) or _ANNOUNCED_NAME.search(before)
                where = f"{self.name}:{token.map[0] + 1}"
                blocks.append(Block(where, section, token.info.strip(), token.content, named[1] if named else None))
                before = ""
            elif token.type == "inline":
                before = token.content
        return blocks

    @property
    def commands(self):
        return [command for block in self.blocks for command in block.commands]


PAGES = {page.name: page for page in map(Page, sorted([*PROJECT.glob("*.md"), *PROJECT.glob("docs/*.md")]))}
