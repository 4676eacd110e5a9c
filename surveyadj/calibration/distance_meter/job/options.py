"""Everything that can be said about a calibration, declared once for the window, the command line and Python."""

from dataclasses import dataclass, field
from math import inf

PROCEDURES = {
    "iso": "Full test, distances unknown",
    "baseline": "Baseline, distances known",
    "simplified": "Simplified test",
    "tripods": "Three-tripod zero-point check",
}
ALL = tuple(PROCEDURES)
FITTED, UNKNOWN, KNOWN = ("iso", "baseline", "tripods"), ("iso", "tripods"), ("baseline", "simplified")


@dataclass(frozen=True, slots=True)
class Option:
    """`holds` is "number", "numbers", "text", "date" or "choice". A bare number is in `unit`, and so are `limits`."""

    name: str
    title: str
    help: str
    holds: str = "number"
    unit: str = ""
    limits: tuple[float, float] = (0, inf)
    default: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    procedures: tuple[str, ...] = ALL


def _number(name: str, title: str, unit: str, limits: tuple[float, float], help: str, only: tuple[str, ...] = ALL,
            default: str = "") -> Option:  # fmt: skip
    return Option(name, title, help, "number", unit, limits, default, procedures=only)


def _choice(name: str, title: str, help: str, only: tuple[str, ...] = ALL, default: str = "", **choices: str) -> Option:
    return Option(name, title, help, "choice", default=default, choices=choices, procedures=only)


def _text(name: str, title: str, help: str, holds: str = "text") -> Option:
    return Option(name, title, help, holds)


_STATES = {"applied": "Already applied", "apply": "Apply it here"}
GROUPS = {
    "Atmosphere": (
        Option("atmosphere", "Atmospheric correction", "Whether the readings already hold it.", "choice",
               choices=_STATES),
        _choice("formula", "Formula", "IAG 1999 is good to 1 ppm; Ciddor's group index is better.", default="iag",
                iag="IAG 1999", ciddor="Ciddor"),
        _number("wavelength", "Carrier wavelength", "nm", (300, 1700), "Of the instrument's light."),
        _number("reference_ppm", "Reference refractivity", "", (200, 350),
                "The maker's (n − 1)·10⁶ of the air in which no correction is needed, such as 286.338."),
        _number("frequency", "Modulation frequency", "Hz", (1e5, 1e10),
                "With the exact unit length, it stands in for the reference refractivity."),
        _number("co2", "CO₂ in ppm", "", (0, 2000), "For Ciddor's formula.", default="420"),
        _number("thermometer_correction", "Thermometer correction", "°C", (-10, 10), "Added to every temperature."),
        _number("barometer_correction", "Barometer correction", "hPa", (-50, 50), "Added to every pressure."),
        _number("hygrometer_correction", "Hygrometer correction", "%", (-30, 30), "Added to every humidity."),
    ),
    "Instrument and prism": (
        _number("prism_constant", "Prism constant", "mm", (-200, 200), "The constant that the result goes with."),
        Option("prism_correction", "Prism correction", "Whether the readings already hold the prism constant.",
               "choice", choices=_STATES),
        _number("unit_length", "Unit length", "m", (0.01, 100),
                "Half the modulation wavelength. With it, cyclic terms are looked for on a baseline."),
        _number("scale_correction", "Known scale correction", "ppm", (-1000, 1000),
                "From the certificate of a reference instrument; added to every reading.", ("iso",)),
    ),
    "Slope and height": (
        Option("slope_reduction", "Slope reduction", "Whether the readings are already horizontal.", "choice",
               default="apply", choices=_STATES),
        _number("reference_height", "Reference height", "m", (-500, 9000),
                "The height at which the distances hold, on the datum of the pillars' heights."),
        _number("earth_radius", "Earth radius", "m", (6.3e6, 6.45e6), "At the site.", default="6371000"),
    ),
    "Weights": (
        _number("sigma_c", "σ of a line", "mm", (0, 1000),
                "Of one line's own error. With no σ in this group, all lines weigh the same.", FITTED),
        _number("sigma_c_ratio", "σ by length", "ppm", (0, 1000),
                "The part that grows with length, such as the air's variation along the line.", FITTED),
        _number("sigma_centring", "σ centring", "mm", (0, 100), "Of the instrument, and again of the prism.", FITTED),
    ),
    "Uncertainty budget": (
        _number("sigma_scale", "σ of the standard's scale", "ppm", (0, 1000),
                "Of the reference instrument, or of the baseline (drift included) beyond its stated U95.",
                ("iso", "baseline")),
        _number("sigma_temperature", "σ thermometer", "°C", (0, 20), "Of an offset common to all readings.", FITTED),
        _number("sigma_pressure", "σ barometer", "hPa", (0, 100), "Of an offset common to all readings.", FITTED),
        _number("sigma_humidity", "σ hygrometer", "%", (0, 50), "Of an offset common to all readings.", FITTED),
        _number("display_step", "Display step", "mm", (0, 100), "The instrument's smallest step.", FITTED),
        _number("budget_dof", "dof of these σ", "", (1, inf),
                "Of each source other than the fit. Leave it empty if their σ are well known.", FITTED),
        _number("least_u95", "Least U95", "mm", (0, 100), "The laboratory never quotes less.", FITTED),
        _number("least_u95_ratio", "Least U95 by length", "ppm", (0, 100), "Added to the least U95.", FITTED),
        Option("at", "State U95 at", "Distances, separated by semicolons or blanks.", "numbers", "m", (0, 1e6),
               procedures=("baseline",)),
    ),
    "Tests": (
        _number("test_sigma", "Test a: stated σ", "mm", (1e-4, 1000),
                "The σ that s must not exceed. Without it, the specification at the mean line length.", ("iso",)),
        _number("other_s", "s of another full test", "mm", (1e-4, 1000),
                "For test b; in the simplified test the limit is 2.5 times this.", ("iso", "simplified")),
        _number("other_dof", "Its degrees of freedom", "", (1, 1e6), "For test b.", ("iso",)),
        _number("nominal_zero_point", "Test c: nominal z", "mm", (-200, 200), "The zero-point correction expected.",
                UNKNOWN, "0"),
        _number("permitted", "Permitted deviation", "mm", (1e-4, 1000), "For the job at hand.", ("simplified",)),
        _number("significance", "Significance", "", (1e-6, 0.5), "Of the tests.", FITTED, "0.05"),
    ),
    "Specification": (
        _number("spec_constant", "Constant part", "mm", (0, 1000), "The a of the maker's a + b·D.", FITTED),
        _number("spec_ratio", "Part by length", "ppm", (0, 1000), "The b of the maker's a + b·D.", FITTED),
        _number("spec_factor", "Limit, in specifications", "", (0.1, 10),
                "Give 2 if the specification is a standard deviation and the limit is to cover 95 %.", FITTED, "1"),
        _choice("rule", "Decision rule", "Whether U95 narrows the limit.", FITTED, "simple",
                simple="Simple acceptance", guarded="Guard band of U95"),
    ),
    "Item": (
        _text("instrument", "Make and model", "Of the distance meter."),
        _text("serial", "Serial number", "Of the distance meter."),
        _text("prism", "Prism", "Its make and model."),
        _text("prism_serial", "Prism serial number", "The zero point holds for this prism only."),
        _text("condition", "Condition", "As received."),
        _text("mode", "Settings", "Measuring mode, ppm and whatever else was set."),
        _text("adjustment", "Adjustment", "Any adjustment or repair, with the results before it."),
    ),
    "Calibration": (
        _text("date", "Date measured", "Year-month-day.", "date"),
        _text("place", "Place", "Where the lines were measured."),
        _text("observer", "Observer", "Who measured."),
        _text("traceability", "Traceability", "The baseline or the reference instrument, with its certificate."),
        _text("sensors", "Weather sensors", "With their certificates."),
        _text("deviations", "Deviations", "From the method."),
    ),
    "Certificate": (
        _text("number", "Number", "Unique; it stands on every page."),
        _text("laboratory", "Laboratory", "Name and address."),
        _text("customer", "Customer", "Name and address."),
        _text("issued", "Date of issue", "Year-month-day.", "date"),
        _text("authorised_by", "Authorised by", "Name and function."),
        _text("due", "Next due", "Only if agreed with the customer or required by law.", "date"),
        _text("replaces", "Replaces", "The number of the certificate that this one amends."),
    ),
    "Test line": (
        Option("planned_length", "Planned length", "Of the test line to be set out.", unit="m", limits=(1, 1e5),
               procedures=()),
    ),
}  # fmt: skip
REDUCTIONS = ("Atmosphere", "Instrument and prism", "Slope and height")
EVALUATION = ("Tests", "Specification", "Uncertainty budget", "Weights")
PARTICULARS = ("Item", "Calibration", "Certificate")
OPTIONS = {option.name: option for group in GROUPS.values() for option in group}
