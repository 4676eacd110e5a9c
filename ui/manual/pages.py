"""The manual's Markdown pages as HTML, cut into sections. An address is a path below docs/, with any #anchor."""

import html
import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from surveyadj.ui.manual.topics import CONTENTS

FOLDER = Path(str(resources.files("surveyadj.docs")))


@dataclass(frozen=True, slots=True)
class Section:
    address: str
    title: str
    text: str


@dataclass(frozen=True, slots=True)
class Page:
    path: str
    html: str
    sections: tuple[Section, ...]
    links: tuple[str, ...]

    @property
    def title(self) -> str:
        return self.sections[0].title


def _plain(tokens: Sequence[Token] | None) -> str:
    return "".join(" " if token.type.endswith("break") else token.content for token in tokens or ())


def _anchor(title: str, taken: Sequence[str]) -> str:
    """As on GitHub, so that one link serves there and here."""
    stem = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
    return next(name for n in range(len(taken) + 1) if (name := f"{stem}-{n}" if n else stem) not in taken)


def _address(link: str, path: str) -> str:
    if urlsplit(link).scheme:
        return link
    target, mark, anchor = unquote(link).partition("#")
    return (posixpath.normpath(posixpath.join(posixpath.dirname(path), target)) if target else path) + mark + anchor


def _for_qt(markup: str) -> str:
    """Qt pads only table cells, and knows borders and widths only as attributes."""
    markup = markup.replace("<table>", '<table class="grid" border="1" cellspacing="0" cellpadding="5">')
    markup = re.sub(r"<pre><code[^>]*>", '<table class="code" width="100%" cellpadding="8"><tr><td><pre>', markup)
    markup = markup.replace("\n</code></pre>", "</pre></td></tr></table>")
    return re.sub(r'<p>(<img src="([^"]+)"[^>]*>)', r'<p class="picture"><a href="\2">\1</a>', markup)


@cache
def read_page(path: str) -> Page:
    """A sample file or a picture is a page too."""
    name = posixpath.basename(path)
    if path.endswith(".png"):
        return Page(path, f'<img src="{html.escape(path)}">', (Section(path, name, ""),), ())
    source = (FOLDER / path).read_text(encoding="utf-8")
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(source if path.endswith(".md") else f"# `{name}`\n```\n{source}```")
    anchors: list[str] = []
    texts: list[list[str]] = []
    links = []
    for number, token in enumerate(tokens):
        if token.type == "heading_open":
            anchors.append(_anchor(_plain(tokens[number + 1].children), anchors))
            token.attrSet("id", anchors[-1])
            texts.append([])
        elif token.content and texts:
            texts[-1].append(_plain(token.children) if token.type == "inline" else token.content)
        for child in token.children or ():
            for key in child.attrs.keys() & {"href", "src"}:
                links.append(_address(str(child.attrs[key]), path))
                child.attrSet(key, links[-1])
    sections = tuple(
        Section(f"{path}#{anchor}", title, " ".join(" · ".join(rest).split()))
        for anchor, (title, *rest) in zip(anchors, texts, strict=True)
    )
    return Page(path, _for_qt(parser.renderer.render(tokens, parser.options, {})), sections, tuple(links))


def exists(address: str) -> bool:
    path, _, anchor = address.partition("#")
    if path.startswith(("..", "/")) or not (FOLDER / path).is_file():
        return False
    return not anchor or any(section.address == address for section in read_page(path).sections)


def contents() -> dict[str, dict[str, str]]:
    """Under each heading of the contents page, the paths of the pages that it lists, with their names there."""
    parts = (FOLDER / CONTENTS).read_text(encoding="utf-8").split("\n## ")[1:]
    return {
        part.partition("\n")[0]: {
            path: name.replace("\\", "") for name, path in re.findall(r"^\| \[(.+?)\]\((.+?)\)", part, re.MULTILINE)
        }
        for part in parts
    }
