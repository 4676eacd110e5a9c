"""The manual is true: its commands run and print what it quotes, and its links and pictures are there."""

import re
import runpy
import shlex
import shutil

import pytest
from paths import PROJECTS, ROOT

from surveyadj.ui.manual.pages import contents, exists, read_page
from surveyadj.ui.manual.search import search
from surveyadj.ui.manual.topics import CONTENTS, TOPICS

DOCS = ROOT / "docs"
PAGES = sorted(path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.md"))
JOBS = [page for page in PAGES if page.startswith(("first-steps", "how-to/")) and page != "how-to/trouble.md"]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
DECIMAL = re.compile(r"(?<![\d.])\d+\.\d+(?!\.?\d)")
SIMULATION = runpy.run_path(str(DOCS / "make_samples.py"))
# What a page quotes from the window, or from a step whose command it does not show.
UNSHOWN = {
    "first-steps.md": [
        "adjust line-abcd.sadj",
        "adjust network-traverse.sadj --blunders snooping",
        "adjust network-plan.sadj",
    ],
    "how-to/network.md": ["adjust site.sadj --budget N2"],
}


def commands(block):
    lines = (shlex.split(line, comments=True) for line in block.replace("\\\n", " ").splitlines())
    return [words[1:] for words in lines if words[:1] == ["surveyadj"]]


def squeezed(text):
    return " ".join(text.split())


def unprinted(quoted, printed):
    """The passages between the gaps must come in their order. A quoted table may leave out its last columns."""
    rest = "\n".join(map(squeezed, printed.splitlines()))
    for passage in re.split(r"^…\n", quoted, flags=re.MULTILINE):
        lines = [r"\s".join(map(re.escape, line.split())) for line in passage.splitlines() if line.strip()]
        if not (found := re.search(r"(?<!\S)" + r"(?: .*)?\s+".join(lines) + r"(?!\d)", rest)):
            return passage
        rest = rest[found.end() :]
    return None


def numbers_in(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, tuple | list):
        return {number for part in value for number in numbers_in(part)}
    return {round(abs(value) * scale, 6) for scale in (1, 1e3)} if isinstance(value, float) else set()


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Runs a command in a folder with the samples and the examples."""
    for path in (*(DOCS / "samples").iterdir(), *PROJECTS.glob("*.sadj")):
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)

    def printed(words):
        outcome = cli(*words)
        assert outcome.status == 0, f"{shlex.join(words)}\n{outcome.err}"
        return outcome.out + outcome.err

    return printed


@pytest.mark.parametrize("page", JOBS)
def test_a_job_prints_what_its_page_quotes(page, run):
    text, outputs = (DOCS / page).read_text(encoding="utf-8"), []
    for language, block in BLOCK.findall(text):
        if language == "sh":
            outputs.append("".join(map(run, commands(block))))
            outputs[-1] += block
        else:
            assert unprinted(block, outputs[-1]) is None, outputs[-1]
    assert outputs
    outputs += [run(command.split()) for command in UNSHOWN.get(page, ())]
    outputs += [(DOCS / link).read_text("utf-8") for link in read_page(page).links if link.startswith("samples/")]
    known = {float(number) for number in DECIMAL.findall("\n".join(outputs))}
    known |= numbers_in([value for name, value in SIMULATION.items() if name.isupper()])
    assert [number for number in DECIMAL.findall(BLOCK.sub("", text)) if float(number) not in known] == []


def test_the_readme_s_commands_run(run, tmp_path):
    shutil.copytree(PROJECTS, tmp_path / "projects")
    blocks = BLOCK.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    assert len([run(words) for _, block in blocks for words in commands(block)]) > 2


def test_the_samples_come_from_their_stated_truth():
    assert {path.name: path.read_text("utf-8") for path in (DOCS / "samples").iterdir()} == SIMULATION["samples"]()


@pytest.mark.parametrize("page", PAGES)
def test_links_anchors_and_pictures_are_within_the_manual(page):
    assert [link for link in read_page(page).links if not link.startswith("http") and not exists(link)] == []


def test_the_readme_s_links_lead_into_the_manual():
    links = re.findall(r"\]\((?!http)([^)]+)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert [link for link in links if not exists(link.removeprefix("docs/"))] == []


def test_every_page_is_in_the_contents_and_every_picture_and_sample_on_a_page():
    assert sorted([CONTENTS, *(page for part in contents().values() for page in part)]) == PAGES
    linked = {link for page in PAGES for link in read_page(page).links}
    files = {f"{folder}/{path.name}" for folder in ("images", "samples") for path in (DOCS / folder).iterdir()}
    assert files - linked == set()


def test_every_page_that_the_program_names_exists():
    named = [address for topics in TOPICS.values() for address in topics.values()]
    for path in (path for top in ("surveyadj", "ui") for path in (ROOT / top).rglob("*.py")):
        named += re.findall(r"\bdocs/([\w/-]+\.md)", path.read_text(encoding="utf-8"))
    assert [address for address in named if not exists(address)] == []


def test_the_search_wants_every_word_and_puts_headings_first():
    hits = search("VARIANCE compon")
    assert hits[0].section.address == "reference/checks.md#variance-components"
    assert "how-to/network.md#if-the-test-fails" in [hit.section.address for hit in hits]
    assert search("variance zebra") == search("ariance") == search("(*[\\") == search(" ") == []
