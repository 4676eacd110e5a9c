"""Finding words in the whole manual."""

import re
from dataclasses import dataclass

from surveyadj.ui.manual.pages import Section, contents, read_page

BEFORE, AFTER = 70, 150


@dataclass(frozen=True, slots=True)
class Hit:
    page_title: str
    section: Section
    excerpt: str


def word_pattern(word: str) -> str:
    """A word is found at the start of a longer one, so that "blunder" finds "blunders" but "rod" not "product"."""
    return (r"(?<![A-Za-z])" if word[0].isascii() and word[0].isalpha() else "") + re.escape(word)


def _excerpt(text: str, place: int) -> str:
    start = text.rfind(" ", 0, max(place - BEFORE, 0)) + 1
    end = text.find(" ", place + AFTER)
    return ("… " if start else "") + (text[start:] if end < 0 else f"{text[start:end]} …")


def search(query: str) -> list[Hit]:
    """The sections that hold every word: first those with the words in their heading, then with the whole phrase."""
    if not (words := query.split()):
        return []
    patterns = [re.compile(word_pattern(word), re.IGNORECASE) for word in words]
    phrase = re.compile(word_pattern(" ".join(words)), re.IGNORECASE)
    ranked = []
    for page in (read_page(path) for part in contents().values() for path in part):
        for section in page.sections:
            if all(pattern.search(f"{section.title} {section.text}") for pattern in patterns):
                first = next(filter(None, (pattern.search(section.text) for pattern in (phrase, *patterns))), None)
                in_heading = sum(bool(pattern.search(section.title)) for pattern in patterns)
                rank = (in_heading == len(words), len(phrase.findall(section.text)), in_heading)
                ranked.append((rank, Hit(page.title, section, _excerpt(section.text, first.start() if first else 0))))
    return [hit for _, hit in sorted(ranked, key=lambda pair: pair[0], reverse=True)]
