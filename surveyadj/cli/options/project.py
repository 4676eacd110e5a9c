"""The arguments that read a project and change it: files, instruments, datum and settings."""

import argparse
import dataclasses
from typing import Any

import numpy as np

from surveyadj.cli.options.types import allow_negative_values, flag_of, names, probability, quantity
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.schema import INSTRUMENTS
from surveyadj.formats.loading import FORMATS, ReadOptions, load
from surveyadj.model.instruments import (
    EFFECTS,
    GNSS_UNKNOWNS,
    INSTRUMENT_EFFECTS,
    INSTRUMENT_MEASURES,
    SOURCE_EFFECTS,
    ErrorSource,
    Instrument,
    gnss_unknowns,
)
from surveyadj.model.merging.stale_notes import without_stale_notes
from surveyadj.model.points import AXES
from surveyadj.model.project import Project
from surveyadj.model.settings import CHOICES, Settings
from surveyadj.model.units import Measure

DEFAULT_INSTRUMENT = "instrument"
OWN_PRECISIONS = (
    "sigma_c",
    "sigma_c_ratio",
    "sigma_angle",
    "sigma_direction",
    "sigma_azimuth",
    "sigma_zenith",
    "sigma_level",
)
EXAMPLES = {
    Measure.SMALL_LENGTH: "1mm",
    Measure.RATIO: "1ppm",
    Measure.SMALL_ANGLE: "1arcsec",
    Measure.NUMBER: "0.5",
    Measure.LENGTH: "10m",
}
SETTINGS_HELP = {
    "weights": "weigh by the whole D(ΔX) (full, the default), or by the readings' own σ alone",
    "correlations": "none drops every correlation, as other programs do; stated keeps those of vectors and control",
    "sigma_used": "state σ from the precisions (apriori), or scaled by the σ₀ ratio",
    "datum": "free releases all fixed points",
    "axes": "where +x and +y point: ne is x north, y east",
    "earth": "curved applies curvature and refraction to zenith angles",
}


def add_project_options(parser: argparse.ArgumentParser) -> None:
    endings = ", ".join(suffix for known in FORMATS for suffix in known.suffixes)
    parser.add_argument("files", nargs="+", metavar="FILE", help=f"{endings}; several files make one network")
    allow_negative_values(parser)
    reading = parser.add_argument_group("reading")
    reading.add_argument("--line", type=names, metavar="A,B,C", help="these points lie on a line, in this order")
    for option in dataclasses.fields(ReadOptions):
        reading.add_argument(flag_of(option.name), **option.metadata)

    instrument = parser.add_argument_group(
        "instrument",
        "Standard deviations, with their unit. Those of a reading's own error apply where the file gives none; "
        "shared errors come on top of the file's own deviations.",
    )
    for column in INSTRUMENTS:
        if measure := INSTRUMENT_MEASURES.get(column.field):
            instrument.add_argument(
                flag_of(column.field), type=quantity(measure), metavar=EXAMPLES[measure], help=column.help
            )
    instrument.add_argument(
        "--forced-centring", action=argparse.BooleanOptionalAction,
        help="instrument and targets take turns in one tribrach at each point, with the error --sigma-centring",
    )  # fmt: skip
    instrument.add_argument(
        "--estimate", type=_effects, metavar="additive,scale", help=f"make unknowns of {choices(INSTRUMENT_EFFECTS)}"
    )
    instrument.add_argument(
        "--source", type=_source, action="append", default=[], metavar="NAME:EFFECT:SIGMA[:GROUP,GROUP]",
        help="an error of your own naming, shared by some groups or all; SIGMA may be the word estimate",
    )  # fmt: skip

    settings = parser.add_argument_group("settings")
    settings.add_argument(
        "--fix", action="append", default=[], metavar="NAME[=VALUES]",
        help="hold a point at the file's coordinates, or at a chainage or height (A=0), at x,y or at x,y,z",
    )  # fmt: skip
    settings.add_argument(
        "--datum-points", type=names, metavar="P1,P2", help="the points that a free network changes least"
    )
    for name, purpose in SETTINGS_HELP.items():
        settings.add_argument(flag_of(name), choices=CHOICES[name], help=purpose)
    settings.add_argument("--confidence", type=probability, metavar="0.95", help="of ellipses and the global test")
    settings.add_argument("--significance", type=probability, metavar="0.001", help="of the w and τ tests")
    settings.add_argument("--power", type=probability, metavar="0.8", help="for the smallest detectable error")
    settings.add_argument(
        "--refraction", type=quantity(Measure.NUMBER, negative=True), metavar="0.13", help="its coefficient"
    )
    settings.add_argument(
        "--shared-errors", action="store_true",
        help="turn shared errors on, as after a STAR*NET import, and show what they change",
    )  # fmt: skip
    settings.add_argument(
        "--plan", dest="planning", action="store_const", const=True,
        help="predict the precision from approximate coordinates",
    )  # fmt: skip
    settings.add_argument(
        "--tolerance", type=quantity(Measure.SMALL_LENGTH), metavar="10mm",
        help="the most that a point's confidence ellipse or interval may reach",
    )  # fmt: skip
    _add_grid_options(parser)


def _add_grid_options(parser: argparse.ArgumentParser) -> None:
    grid = parser.add_argument_group("map grid", "--crs names the system; `surveyadj grids WORDS` finds its code.")
    height = quantity(Measure.LENGTH, negative=True)
    grid.add_argument(
        "--scale-factor", type=quantity(Measure.NUMBER), metavar="0.9996", help="grid / ground, in place of a system"
    )
    grid.add_argument(
        "--project-height",
        type=height,
        metavar="250m",
        help="of points without a height; on a curved earth, that of plan coordinates",
    )
    grid.add_argument("--north", choices=CHOICES["north"], help="what azimuths count from; by default grid north")
    grid.add_argument("--geographic", action="store_true", help="print latitudes and longitudes")
    grid.add_argument(
        "--estimate-gnss", choices=GNSS_UNKNOWNS, help="make unknowns of the vectors' scale, three rotations, or both"
    )


def _effects(text: str) -> list[str]:
    effects = [] if text == "none" else names(text)
    for name in effects:
        if name not in INSTRUMENT_EFFECTS:
            raise argparse.ArgumentTypeError(
                f"'{name}' cannot be estimated. Use {choices([*INSTRUMENT_EFFECTS, 'none'])}."
            )
    return effects


def _source(text: str) -> ErrorSource:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) not in (3, 4) or not parts[0]:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME:EFFECT:SIGMA. Give one such as air:scale:2ppm.")
    name, effect, size, *groups = parts
    if effect not in SOURCE_EFFECTS:
        raise argparse.ArgumentTypeError(f"'{effect}' is not an effect. Use {choices(SOURCE_EFFECTS)}.")
    sigma = None if size == "estimate" else quantity(EFFECTS[effect].measure)(size)
    return ErrorSource(name, effect, sigma, groups=tuple(names("".join(groups))), estimate=sigma is None)


def _given(arguments: argparse.Namespace, fields: Any) -> dict[str, Any]:
    return {name: value for name in fields if (value := getattr(arguments, name, None)) is not None}


def read_project(arguments: argparse.Namespace) -> Project:
    options = _given(arguments, (option.name for option in dataclasses.fields(ReadOptions)))
    project = load(*arguments.files, line=arguments.line, axes=arguments.axes, **options)
    settings = _given(arguments, (field.name for field in dataclasses.fields(Settings) if field.name not in options))
    if arguments.shared_errors and settings.setdefault("correlations", "all") != "all":
        raise InputError("--shared-errors and --correlations contradict each other. Leave one out.")
    project = _with_instrument(project.replace(**settings), _given(arguments, [*INSTRUMENT_MEASURES, "estimate"]))
    _require_system(project, arguments)
    if arguments.fix:
        from surveyadj.cli.options.fixing import with_fixed

        project = with_fixed(project, arguments.fix)
    project = without_stale_notes(project)
    vectors = [s for s in gnss_unknowns(arguments.estimate_gnss) if s.name not in [own.name for own in project.sources]]
    if arguments.source or vectors:
        project = project.replace(sources=[*project.sources, *arguments.source, *vectors])
    return _with_datum(project, arguments.datum_points) if arguments.datum_points else project


def _require_system(project: Project, arguments: argparse.Namespace) -> None:
    for name in ("geographic", "project_height", "north"):
        given = getattr(arguments, name)
        on_sphere = name == "project_height" and project.settings.earth == "curved"
        if given is not None and given is not False and not (project.settings.crs or on_sphere):
            raise InputError(f"{flag_of(name)} needs a coordinate system. Name one, as in --crs EPSG:25832.")


def _with_datum(project: Project, chosen: list[str]) -> Project:
    for name in chosen:
        if name not in project.point_index:
            raise InputError(f"--datum-points: there is no point '{name}'. Check the name.")
    return project.replace(
        points=project.points.replace(datum=np.where(np.isin(project.points.name, chosen), AXES, ""))
    )


def _with_instrument(project: Project, given: dict[str, Any]) -> Project:
    if not given:
        return project

    def changed(instrument: Instrument) -> Instrument:
        kept = [name for name in OWN_PRECISIONS if getattr(instrument, name)]
        return dataclasses.replace(instrument, **{name: v for name, v in given.items() if name not in kept})

    return project.replace(instruments=map(changed, project.instruments or [Instrument(DEFAULT_INSTRUMENT)]))
