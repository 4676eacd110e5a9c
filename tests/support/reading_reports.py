"""Reading our reports back with parsers that are not ours, and a small network to report on."""

import math
from html.parser import HTMLParser

import numpy as np
from pypdf import PdfReader

from surveyadj import Instrument, Observation, Point, Project, Settings

AWKWARD_NAMES = ("=1+1", "<script>&", "007", "Žlutý Жук")
# North, east.
CORNERS = ((5000.0, 2000.0), (5000.0, 2400.0), (5300.0, 2450.0), (5250.0, 1950.0))
FROM_NORTH_EAST = {"ne": lambda n, e: (n, e), "en": lambda n, e: (e, n), "sw": lambda n, e: (-n, -e)}


def quadrilateral(names=tuple("ABCD"), axes="ne", blunder=0.0, **settings):
    """Every distance and direction between four corners, of which the first two are fixed."""
    noise, observations = np.random.default_rng(8), []
    for station, (north, east) in zip(names, CORNERS, strict=True):
        for target, (to_north, to_east) in zip(names, CORNERS, strict=True):
            if station != target:
                distance = math.hypot(to_north - north, to_east - east) + noise.normal(0, 1e-3)
                direction = math.atan2(to_east - east, to_north - north) + noise.normal(0, 1e-5)
                error = blunder * ((station, target) == (names[2], names[3]))
                observations.append(Observation("distance", station, target, distance + error))
                observations.append(Observation("direction", station, target, direction % math.tau))
    points = [
        Point(name, *FROM_NORTH_EAST[axes](*corner), fixed="xy" if number < 2 else "")
        for number, (name, corner) in enumerate(zip(names, CORNERS, strict=True))
    ]
    instrument = Instrument("TS", sigma_k=2e-3, sigma_c=1e-3, sigma_angle=1e-5)
    return Project(points, observations, [instrument], Settings(axes=axes, **settings), title="Quadrilateral")


class Html(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if data.strip() and self.tags[-1][0] != "style":
            self.texts.append((self.tags[-1][0], data.strip()))

    def within(self, tag):
        return [text for name, text in self.texts if name == tag]


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def report_text(path):
    return " ".join(pdf_pages(path) if path.suffix == ".pdf" else (text for _, text in Html(path).texts))
