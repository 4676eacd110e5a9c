import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paths import SUPPORT
from pypdf import PdfReader
from reading_reports import Html, pdf_pages, report_text

from surveyadj import InputError
from surveyadj.document import html
from surveyadj.document.blocks import Column, Document, Facts, Figure, Heading, Paragraph, Table
from surveyadj.document.charts.chart import COLOURS, Band, Bars, Chart, Labels, Line, Markers, Rule
from surveyadj.document.charts.layout import lay_out_chart
from surveyadj.document.charts.shapes import Group, Text
from surveyadj.document.charts.svg import render_svg
from surveyadj.document.files import write_report
from surveyadj.document.fonts import text_width
from surveyadj.document.pdf import pages as paging

both_formats = pytest.mark.parametrize("ending", [".html", ".pdf"])


def written(tmp_path, ending, *blocks, footer=""):
    write_report(Document("Title", blocks, footer=footer), path := tmp_path / f"report{ending}")
    return path


def everywhere(text):
    one = np.ones(1)
    marks = [Markers(one, one, label=text), Labels(one, one, [text])]
    chart = Chart(marks, text, text, x_ticks=[(1, text)], y_ticks=[(1, text)])
    table = Table([Column(text, [text], unit=text, help=text)], text)
    blocks = [Heading(text), Paragraph(text, "bad"), Facts([(text, text)]), table, Figure(chart, text)]
    return Document(text, blocks, text, text)


def svg_points(chart, colour):
    """The corners of what is drawn in a colour."""
    paths = ElementTree.fromstring(render_svg(lay_out_chart(chart), "")).iter("path")
    data = " ".join(p.get("d") for p in paths if COLOURS[colour] in (p.get("stroke"), p.get("fill")))
    return np.array(re.findall(r"-?[\d.]+", data), float).reshape(-1, 2)


def placed_texts(shapes, x=0.0, y=0.0):
    for shape in shapes:
        if isinstance(shape, Group):
            yield from placed_texts(shape.shapes, x + shape.offset[0], y + shape.offset[1])
        elif isinstance(shape, Text) and shape.text and not shape.angle:
            width = text_width(shape.text, shape.size, shape.bold)
            left = x + shape.x - shape.align * width
            yield left, left + width, y + shape.y


@both_formats
def test_the_signs_of_the_field_and_european_names_survive(tmp_path, ending):
    text = "σ₀ Δ 12″ Łódź Győr Říp Пункт"
    assert text in report_text(written(tmp_path, ending, Paragraph(text)))


def test_a_pdf_embeds_every_font_that_it_uses(tmp_path):
    fonts = PdfReader(written(tmp_path, ".pdf", Paragraph("σ"))).pages[0]["/Resources"]["/Font"].values()
    assert fonts
    assert all("/FontFile2" in font.get_object()["/FontDescriptor"] for font in fonts)


@pytest.mark.parametrize(("name", "spelt"), [("東1", "⟨U+6771⟩1"), ("אב", "⟨U+05D0⟩⟨U+05D1⟩")])
def test_a_character_that_cannot_be_drawn_is_spelt_and_explained(tmp_path, name, spelt):
    text = report_text(written(tmp_path, ".pdf", Table([Column("Point", [name])])))
    assert spelt in text
    assert "cannot be drawn" in text
    assert "cannot be drawn" not in report_text(written(tmp_path, ".pdf", Paragraph("Жук")))


def test_html_keeps_markup_as_text_and_refers_to_nothing_outside(tmp_path):
    text = "\"><script src='x.js'>&amp;"
    write_report(everywhere(text), path := tmp_path / "r.html")
    page = Html(path)
    assert not {tag for tag, _ in page.tags} & {"script", "link", "img"}
    assert not any("src" in attributes or "href" in attributes for _, attributes in page.tags)
    for tag in ("title", "h1", "h2", "p", "dt", "dd", "th", "td", "text", "figcaption", "footer"):
        assert text in page.within(tag), tag


@given(st.text(st.characters(exclude_categories=()), max_size=300))
def test_any_text_can_be_reported(tmp_path, text):
    write_report(everywhere(text), tmp_path / "r.html")
    write_report(everywhere(text), tmp_path / "r.pdf")
    assert [tag for tag, _ in Html(tmp_path / "r.html").tags].count("td") == 1
    assert "page 1 of" in pdf_pages(tmp_path / "r.pdf")[0]


def test_a_long_table_repeats_its_heading_and_pages_are_numbered(tmp_path):
    table = Table([Column("Name", [f"P{n}x" for n in range(200)]), Column("Height", range(200), unit="m", decimals=3)])
    pages = pdf_pages(written(tmp_path, ".pdf", table, footer="Job 17"))
    assert len(pages) > 2
    for number, page in enumerate(pages, 1):
        assert all(part in page for part in ("Height", "[m]", "Job 17", f"page {number} of {len(pages)}"))
    assert re.findall(r"P(\d+)x", " ".join(pages)) == [str(n) for n in range(200)]


def test_a_wide_table_stays_on_the_page_and_loses_no_number(tmp_path):
    columns = [Column("Name", ["W" * 300, "long words " * 900])]
    columns += [Column(f"Column {n}", [1e6 + n, -2e6 - n], decimals=4) for n in range(14)]
    document = Document("T" * 200, [Table(columns), Facts([("label " * 40, "value " * 900)])], footer="foot " * 200)
    for page in paging.lay_out_pages(document):
        left, right, baseline = np.array(list(placed_texts(page.shapes))).T
        assert 40 < left.min() < right.max() < 595 - 40
        assert 25 < baseline.min() < baseline.max() < 842 - 15
    text = report_text(written(tmp_path, ".pdf", Table(columns)))
    assert all(f"{1e6 + n:.4f}" in text and f"{-2e6 - n:.4f}" in text for n in range(14))


@both_formats
def test_a_cut_table_says_so_and_keeps_its_marked_rows(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(html, "MOST_ROWS", 10)
    monkeypatch.setattr(paging, "MOST_ROWS", 10)
    table = Table([Column("Name", [f"P{n}x" for n in range(5000)])], flagged=np.arange(5000) == 4321)
    text = report_text(written(tmp_path, ending, table))
    assert "cut to 10 of its 5,000 rows" in text
    assert re.findall(r"P(\d+)x", text) == [*"012345678", "4321"]


def test_each_mark_is_drawn_where_its_numbers_say():
    def at(*values):
        return np.array(values, float)

    marks = [
        Line(at(0, 10), at(0, 100), colour="ink"),
        Markers(at(2), at(50), y_error=at(10), x_error=at(1), symbol="dash", colour="main"),
        Bars(at(5), at(80), 2.0, colour="second"),
        Bars(at(90), at(3), 10.0, horizontal=True, colour="fifth"),
        Band(at(6, 9), at(10, 20), at(30, 40), colour="third"),
        Rule(70, colour="alarm"),
        Rule(4, vertical=True, colour="fourth"),
    ]
    chart = Chart(marks, x_range=(0, 10), y_range=(0, 100))
    origin, far = svg_points(chart, "ink")
    assert far[0] > origin[0]
    assert far[1] < origin[1]
    extents = {
        "main": (1, 40, 3, 60), "second": (4, 0, 6, 80), "fifth": (0, 85, 3, 95), "third": (6, 10, 9, 40),
        "alarm": (0, 70, 10, 70), "fourth": (4, 0, 4, 100),
    }  # fmt: skip
    for colour, extent in extents.items():
        values = (svg_points(chart, colour) - origin) / (far - origin) * (10, 100)
        assert [*values.min(axis=0), *values.max(axis=0)] == pytest.approx(extent, abs=0.02), colour


def test_equal_aspect_keeps_a_square_square():
    chart = Chart([Line(5e6 + np.array([0, 7.0]), 1e5 + np.array([0, 7.0]))], equal_aspect=True)
    across, down = np.ptp(svg_points(chart, "main"), axis=0)
    assert across == pytest.approx(down, abs=0.02)


def test_a_huge_plot_is_thinned_openly_and_keeps_its_outlier():
    y = np.random.default_rng(1).uniform(size=300_000)
    y[123_456] = 2
    chart = Chart([Markers(np.arange(len(y), dtype=float), y)])
    heights = np.unique(svg_points(chart, "main")[:, 1])
    assert len(svg_points(chart, "main")) < 50_000
    assert heights[1] - heights[0] == pytest.approx(heights[-1] - heights[1], rel=0.05)
    assert "drawn as one" in lay_out_chart(chart).caption("")


def test_labels_without_room_are_counted():
    drawing = lay_out_chart(Chart([Labels(np.ones(30), np.ones(30), ["same place"] * 30)]))
    drawn = render_svg(drawing, "").count("same place")
    assert 0 < drawn < 30
    assert f"{30 - drawn} labels are left out" in drawing.caption("")


@given(st.lists(st.tuples(st.floats(), st.floats()), max_size=4), st.booleans())
def test_any_numbers_give_a_well_formed_chart(pairs, equal_aspect):
    x, y = np.array(pairs, float).reshape(-1, 2).T
    marks = [Markers(x, y, np.abs(y), x), Line(x, y), Band(x, y, x), Bars(x, y), Labels(x, y, ["a"] * len(x))]
    svg = render_svg(lay_out_chart(Chart(marks, equal_aspect=equal_aspect)), "")
    assert ElementTree.fromstring(svg).tag == "svg"
    assert not re.search(r"\b(nan|inf)\b", svg)


def test_another_ending_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.html or \.pdf"):
        written(tmp_path, ".docx")
    assert not list(tmp_path.iterdir())


def test_a_pdf_needs_neither_a_display_nor_qt(tmp_path):
    script = (
        "import sys, surveyadj, worked; surveyadj.export(surveyadj.adjust(worked.abcd()), sys.argv[1]); "
        "sys.exit('PyQt6' in sys.modules)"
    )
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key and "QT_" not in key}
    environment["PYTHONPATH"] = str(SUPPORT)
    subprocess.run([sys.executable, "-c", script, tmp_path / "r.pdf"], env=environment, cwd=tmp_path, check=True)
    assert "39.8549 m" in report_text(tmp_path / "r.pdf")
