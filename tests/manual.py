"""Reads the manual: its pages, their blocks of code, their links and their anchors."""

import re
import shlex
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


@cache
def tokens(path):
    """All of them, also those within a line. The parser comes with Rich."""
    outer = MarkdownIt().enable("table").parse(path.read_text(encoding="utf-8"))
    return tuple(token for parent in outer for token in (parent, *(parent.children or ())))


def blocks(path):
    """(language, code) of each fenced block."""
    return [(token.info, token.content) for token in tokens(path) if token.type == "fence"]


def commands(code):
    """The words of each line of shell."""
    return [words for line in code.splitlines() if (words := shlex.split(line, comments=True))]


def inline_code(path):
    return [token.content for token in tokens(path) if token.type == "code_inline"]


def links(path):
    for token in tokens(path):
        if token.type in ("link_open", "image"):
            yield token.attrs.get("href") or token.attrs["src"]
        elif token.type in ("html_block", "html_inline"):
            yield from re.findall(r'(?:src|href)="(.*?)"', token.content)


def anchors(path):
    """As GitHub makes them of the headings."""
    found = tokens(path)
    titles = [found[i + 1].content for i, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}
