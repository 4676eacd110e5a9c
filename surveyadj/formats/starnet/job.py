"""What a job's data files do not say: the settings of its project file, or of the user."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import listed
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.formats.starnet.lines import DEFAULT_INSTRUMENT, LINEAR_UNITS, Mode
from surveyadj.formats.starnet.project_file import ProjectFile, Section
from surveyadj.formats.starnet.systems import system_code
from surveyadj.model.instruments import Instrument
from surveyadj.model.settings import LARGEST_GEOID_HEIGHT, Settings
from surveyadj.model.units import ARCSEC

PROJECT_SUFFIXES = (".snproj", ".prj")
STATED_BY_PROJECT = ("length_unit", "angle_unit", "coordinate_order", "angle_order")
EARTH_RADIUS = 6_372_000.0


@dataclass(frozen=True, slots=True)
class Precisions:
    """An instrument, and the constant and the ratio of its height differences' standard error."""

    instrument: Instrument
    rise: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Job:
    """`adjustment` is "2d", "3d" or "level"; if it is empty the data decide. Sizes are in metres and radians."""

    files: list[Path]
    mode: Mode
    settings: Settings
    encoding: str | None = None
    adjustment: str = ""
    project_file: str = ""
    instruments: dict[str, Precisions] = field(default_factory=dict)
    fixed_length: float = 1e-7
    fixed_angle: float = 1e-3 * ARCSEC
    sigma_per_turn: float | None = None
    vector_default: tuple[float, float] | None = None
    vectors_transformed: bool = False
    deflection: Problem | None = None
    notes: tuple[str, ...] = ()
    doubtful: tuple[str, ...] = ()
    """The settings that may not be assumed, because the project that the job joins has others."""


def within_folder(name: str, beside: Path, folder: Path, place: str) -> Path:
    """A file that the job names, as Windows would find it. A job may not reach outside its folder."""
    named, path = PureWindowsPath(name), beside
    try:
        for part in [named.name] if named.anchor else named.parts:
            alike = [] if (path / part).exists() or not path.is_dir() else list(path.iterdir())
            path = next((other for other in alike if other.name.casefold() == part.casefold()), path / part)
        path = path.resolve()
        inside, found = path.is_relative_to(folder.resolve()), path.is_file()
    except (OSError, ValueError, RuntimeError):
        inside, found = True, False
    if not inside or (named.anchor and not found):
        raise InputError(Problem(f"'{name}' lies outside the job's folder. Copy it there, and name the copy.", place))
    if not found:
        message = f"there is no file '{name}' in the job's folder. Put it there, or name the data files to read."
        raise InputError(Problem(message, place))
    return path


def find_job(paths: list[Path], options: ReadOptions) -> Job:
    named = [path for path in paths if path.suffix.lower() in PROJECT_SUFFIXES]
    files = [path for path in paths if path not in named]
    if len({path.resolve() for path in files}) < len(files):
        raise InputError("A data file is named twice, so its observations would count double. Name each once.")
    if options.project_file:
        chosen = Path(options.project_file)
        named = [chosen if chosen.exists() else paths[0].parent / chosen]
    if len(named) > 1:
        raise InputError(f"{listed(path.name for path in named)} are each a job. Open one at a time.")
    project = ProjectFile(named[0], options.encoding) if named else _project_beside(files[0], options)
    if project is None:
        mode = Mode(
            options.dimensions == "3d", options.length_unit, options.angle_unit, options.coordinate_order,
            options.angle_order,
        )  # fmt: skip
        settings = Settings(earth_radius=EARTH_RADIUS, crs=options.crs or "")
        return Job(files, mode, settings, options.encoding, options.dimensions or "")
    folder, notes = project.path.parent, list[str]()
    ticked = [(name, place) for name, used, place in project.files if used]
    if files and not named:
        read = {path.name.casefold() for path in files}
        if others := [name for name, _ in ticked if PureWindowsPath(name).name.casefold() not in read]:
            notes.append(f"{project.path.name} also lists {listed(others)}. Open it to read the whole job.")
    files = files or [within_folder(name, folder, folder, place) for name, place in ticked]
    if not files:
        raise InputError(Problem("no data file is ticked. Name the data files beside it.", project.path.name))
    job = _job_of(project, options)
    for name in STATED_BY_PROJECT:
        given = getattr(options, name)
        if given and given.replace("packed", "dms") != getattr(job.mode, name):
            notes.append(
                f"The {name.replace('_', ' ')} '{given}' does not apply to the STAR*NET job, because "
                f"{project.path.name} states '{getattr(job.mode, name)}'. Change it there, or with an inline option."
            )
    return replace(job, files=files, notes=tuple(notes))


def _project_beside(path: Path, options: ReadOptions) -> ProjectFile | None:
    """The one of the same name, or else the only one that lists this data file."""
    beside, listing = list[Path](), list[ProjectFile]()
    with suppress(OSError):
        beside = sorted(p for p in path.parent.iterdir() if p.suffix.lower() in PROJECT_SUFFIXES and p.is_file())
    for other in beside:
        if other.suffix.lower() == ".snproj" and other.stem.casefold() == path.stem.casefold():
            return ProjectFile(other, options.encoding)
    for other in beside:
        # A .prj is as often a shapefile's.
        with suppress(InputError):
            project = ProjectFile(other, options.encoding)
            if path.name.casefold() in [PureWindowsPath(name).name.casefold() for name, _, _ in project.files]:
                listing.append(project)
    if len(listing) > 1:
        message = f"{listed(p.path.name for p in listing)} each list this file. Say which is meant (--project-file)."
        raise Ambiguous(Problem(message, path.name), "project_file")
    return listing[0] if listing else None


def _job_of(project: ProjectFile, options: ReadOptions) -> Job:
    stated = project.adjustment
    adjustment = options.dimensions or stated.choice("adjustment_type", {"2D": "2d", "3D": "3d", "Lev": "level"})
    on_grid = bool(stated.number("local_or_grid_adjustment") or options.crs) and adjustment != "level"
    if not on_grid and adjustment != "level" and stated.number("local_default_datum", 1) != 1:
        raise stated.refuse("local_default_datum", "Reducing to a common elevation", "Use an average scale factor.")
    factors = (1.0, 1.0)
    if stated.number("gps_factor", 0):
        vertical = "gps_factor_vert" if stated.number("gps_factor_alt_vert", 0) else "gps_factor_horiz"
        factors = (stated.number("gps_factor_horiz", low=1e-6), stated.number(vertical, low=1e-6))
    mode = Mode(
        spatial=adjustment != "2d",
        length_unit=stated.choice("linear_units", LINEAR_UNITS),
        angle_unit=stated.choice("angle_output_units", {"DMS": "dms", "GONS": "gon"}),
        coordinate_order=stated.choice("coordinate_order", {"NE": "ne", "EN": "en"}),
        angle_order=stated.choice("angle_station_order", {"At-From-To": "at-from-to", "From-At-To": "from-at-to"}),
        west_positive=not stated.number("longitude_convention", 0),
        delta=not stated.text("3d_input_mode").casefold().startswith("slope") and "3d_input_mode" in stated.values,
        scale=1.0 if on_grid else stated.number("scale_factor", 1.0, 0.6, 1.9),
        refraction=stated.number("index_of_refraction", Mode().refraction, -9, 9),
        vector_factors=factors,
    )
    settings = Settings(
        earth_radius=stated.number("earth_radius_meters", EARTH_RADIUS, 1e6, 1e7),
        confidence=stated.number("ell_percent_confidence", 95.0, 1, 99.9999) / 100,
        **_grid(stated, options, adjustment) if on_grid else {},
    )
    level = project.instrument.number("level_std_err", 0.0, 0)
    by_turns = project.instrument.text("level_section_type").upper().startswith("TURN")
    per_kilometre = None if by_turns else level * math.sqrt(1000)
    sections = {DEFAULT_INSTRUMENT: project.instrument} | project.library
    deflected = [key for key in ("vert_defl_modeling", "vert_defl_north", "vert_defl_east") if stated.number(key, 0)]
    return Job(
        [], mode, settings, options.encoding, adjustment, project.path.name,
        {name: _precisions(name, section, mode, per_kilometre) for name, section in sections.items()},
        fixed_length=stated.number("fixed_linear_std_err", 1e-7, 1e-12),
        fixed_angle=stated.number("fixed_angular_std_err", 1e-3, 1e-6) * ARCSEC,
        sigma_per_turn=level if by_turns else None,
        deflection=stated.problem(deflected[0], "") if deflected and on_grid else None,
        **_vector_settings(stated) if on_grid else {},
    )  # fmt: skip


def _grid(stated: Section, options: ReadOptions, adjustment: str) -> dict[str, Any]:
    name = stated.text("coordinate_system_name")
    if not (crs := options.crs or system_code(name)):
        message = f"the grid '{name}' is not known by that name. Give its EPSG code (--crs EPSG:25832)."
        raise Ambiguous(stated.problem("coordinate_system_name", message), "crs")
    if stated.number("geoid_modeling", 0):
        cure = "Switch it off there, and give the points their geoid heights after the import."
        raise stated.refuse("geoid_modeling", "A geoid model", cure)
    height, limit = stated.number("project_elevation", 0.0, -1e4, 1e4), LARGEST_GEOID_HEIGHT - 1
    return {
        "crs": crs,
        "geoid_height": stated.number("geoid_height", 0.0, -limit, limit),
        "project_height": height if height or adjustment == "2d" else None,
    }


def _vector_settings(stated: Section) -> dict[str, Any]:
    if stated.number("gps_centering", 0):
        raise stated.refuse("gps_centering", "Centring of vectors", "Switch it off, and use .GPS FACTOR instead.")
    transformed = bool(stated.number("gps_transformations", 0))
    if transformed and stated.number("gps_transform_type", 0):
        cure = "Switch it off there, and estimate what you need after the import (--source)."
        raise stated.refuse("gps_transform_type", "This choice of transformations", cure)
    default = None
    if stated.number("gps_defaults", 0) and not stated.number("gps_defaults_alt_vert", 0):
        default = (stated.number("gps_defaults_stderr", low=0), stated.number("gps_defaults_ppm", low=0) * 1e-6)
    return {"vector_default": default, "vectors_transformed": transformed}


def _precisions(name: str, section: Section, mode: Mode, sigma_level: float | None) -> Precisions:
    def size(key: str, unit: float = 1.0) -> float | None:
        return section.number(key, low=0) * unit or None

    vertical = section.number("vertical_centering_error", 0.0, 0) or None
    instrument = Instrument(
        name,
        sigma_c=size("distance_std_err"),
        sigma_c_ratio=size("edm_ppm", 1e-6),
        sigma_angle=size("angle_std_err", mode.small_angle),
        sigma_direction=size("direction_std_err", mode.small_angle),
        sigma_azimuth=size("azimuth_std_err", mode.small_angle),
        sigma_zenith=size("zenith_std_err", mode.small_angle),
        sigma_level=sigma_level or None,
        sigma_centring=size("instrument_centering_error"),
        sigma_target_centring=size("target_centering_error"),
        sigma_height=vertical,
        sigma_target_height=vertical,
    )
    rise = (section.number("delta_elev_std_err", 0.0, 0), section.number("delta_elev_ppm", 0.0, 0) * 1e-6)
    return Precisions(instrument, rise if any(rise) else None)
