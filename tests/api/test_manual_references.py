"""What the manual points at exists: files, anchors, commands, options, make's targets and extras."""

import re
import tomllib

import pytest
import typer
from manual import PAGES, ROOT, anchors, blocks, inline_code, links

from lenswright.pipeline.cli import app

COMMANDS = typer.main.get_command(app).commands
each_page = pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)


def options_of(*commands):
    return {"--help", "--version"} | {name for c in commands for option in c.params for name in option.opts}


def shell_phrases(page):
    """Those in the text, and the lines of the blocks, of which some cannot be run."""
    lines = [line for language, code in blocks(page) if language == "sh" for line in code.splitlines()]
    return [*inline_code(page), *(line.partition("#")[0] for line in lines)]


@each_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    for link in links(page):
        if not link.startswith("https://"):
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            assert target.is_file(), link
            assert not anchor or anchor in anchors(target), link


def test_the_readme_links_every_page():
    assert {f"docs/{name}" for name in PAGES if name != "README.md"} <= set(links(PAGES["README.md"]))


@each_page
def test_every_command_and_option_that_is_named_exists(page):
    for phrase in shell_phrases(page):
        words = phrase.split()
        if words[:1] == ["lenswright"] and len(words) > 1 and not words[1].startswith("-"):
            known = options_of(COMMANDS[words[1]])
        elif phrase.startswith("--") and phrase != "--cam":  # That one is Kalibr's.
            known = options_of(*COMMANDS.values())
        else:
            continue
        assert {word for word in words if re.match("--?[a-z]", word)} <= known, phrase


@each_page
def test_every_target_of_make_and_every_extra_exists(page):
    targets = re.findall(r"(?m)^(\w+):", (ROOT / "Makefile").read_text(encoding="utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    phrases = "\n".join(shell_phrases(page))
    assert set(re.findall(r"(?m)^make (\w+)", phrases)) <= set(targets)
    assert set(re.findall(r'"\.\[(\w+)\]"', phrases)) <= set(project["optional-dependencies"])
