"""What can be typed into each tool. The project file, the command line and the window all follow this."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from surveyadj.formats.draft.schema import Column
from surveyadj.model.units import Measure
from surveyadj.uncertainty.distributions import DISTRIBUTIONS

YES_NO = {"no": "No", "yes": "Yes"}


@dataclass(frozen=True, slots=True)
class Field:
    """A blank field means its `default`. `hint` is shown in a blank one that has none."""

    key: str
    title: str
    help: str
    default: str = ""
    hint: str = ""
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Tool:
    """`sheets` gives the columns of each table; the "data" table has whichever the user names, at first `headings`."""

    key: str
    title: str
    noun: str
    fields: tuple[Field, ...]
    sheets: Mapping[str, tuple[Column, ...]]
    headings: tuple[str, ...] = ()

    def field(self, key: str) -> Field:
        return next(found for found in self.fields if found.key == key)


def _coverage(default: str) -> Field:
    return Field("coverage", "Coverage", "A factor k, such as 2 or 3, or a probability, such as 95 %.", default)


DIGITS = Field("digits", "Digits of σ", "Results end at this significant digit of their uncertainty.", "2",
               options={"1": "One", "2": "Two"})  # fmt: skip
INPUTS = (
    Column("name", "Name", "text", "As the formulas call it. Capitals count."),
    Column(
        "value", "Value", "value",
        "A number, perhaps with a unit (2mm, 9.81 m/s², 12-34-56.7) and its uncertainty (3.01 ± 0.03, "
        "3.01(3)); readings (14.9; 14.6; 14.8); or a result of this "
        "project, such as distance(A, B), mean(Calliper), coefficient(Quartz, c1), fitted(Quartz, 25) or "
        "output(Rectangle, A).",
    ),
    Column(
        "uncertainty", "Uncertainty", Measure.NUMBER,
        "σ, or what the distribution asks for, in the value's unit or its own; 2 % is relative. Blank means exact. "
        "Beside readings or a result it adds in quadrature.",
    ),
    Column(
        "distribution", "Distribution", "text",
        "What the uncertainty is:\n" + "\n".join(f"{name}: {one.means}" for name, one in DISTRIBUTIONS.items()),
        choices=tuple(DISTRIBUTIONS),
    ),
    Column(
        "unit", "Unit", "text",
        "Any unit, such as mm, gon, km/h or °C. Dimensions are checked, and results are converted.",
        choices=("", "m", "mm", "deg", "gon", "arcsec", "mgon", "ppm", "s", "kg", "°C", "K", "hPa"),
    ),
    Column("offset", "Offset", Measure.NUMBER, "A known systematic shift Δx, which moves the result by ΔF."),
    Column("dof", "dof", Measure.NUMBER, "The degrees of freedom of the uncertainty. Blank means that it is known."),
)  # fmt: skip
CORRELATIONS = (
    Column("first", "Input", "text", "The name of one input."),
    Column("second", "Other input", "text", "The name of another."),
    Column("correlation", "ρ", "value", "From −1 to 1; or 'paired', to estimate it from the readings of both."),
)

READINGS = Tool("readings", "Readings", "Readings", (
    Field("layout", "Layout", "How the columns belong together.", "series", options={
        "series": "Each column is a series", "paired": "Rows were read together",
        "target": "x, y of shots at a target", "multiples": "Known multiple, then reading",
    }),
    Field("nominal", "Nominal", "The true or intended value. For several columns, one each: 10; 20", hint="none"),
    _coverage("3"),
    Field("student", "Student's t", "Widens k for few readings, to keep its probability.", "no", options=YES_NO),
    Field("shared_sigma", "Shared σ", "Of an error common to all readings, such as the instrument's.", hint="none"),
    Field("resolution", "Resolution", "The smallest step that the instrument shows.", hint="last digit"),
    DIGITS,
), {"data": ()}, ("reading",))  # fmt: skip
FORMULAS = Tool("formulas", "Formulas", "Formula", (
    Field("formulas", "Formulas", "One to a line. A formula may use the outputs above it.", hint="A = x*y"),
    _coverage("95 %"),
    Field("order", "Offset order", "The order M to which known offsets are carried, from 1 to 8.", "2"),
    Field("draws", "Draws", "Of the Monte Carlo check; 0 switches it off.", "1000000"),
    Field("seed", "Seed", "The same seed gives the same draws.", "1"),
    DIGITS,
), {"inputs": INPUTS, "correlations": CORRELATIONS})  # fmt: skip
FITS = Tool("fits", "Fits", "Fit", (
    Field("model", "Model", "Any model that is linear in its coefficients, in the names of the columns. Blank means a "
          "polynomial.", hint="polynomial, or y = a + b*sin(x)"),
    Field("degree", "Degree", "Of the polynomial; 1 is a straight line.", "1"),
    Field("constant", "Constant term", "Without one, the polynomial passes through the origin.", "yes", options=YES_NO),
    Field("x", "x column", "The polynomial's variable.", hint="automatic"),
    Field("y", "y column", "What was observed.", hint="automatic"),
    Field("sigma", "σ column", "The σ of each y. One headed sigma is used, or say none.", hint="automatic"),
    Field("weight", "Weight column", "Relative weights. One headed weight is used, or say none.", hint="automatic"),
    Field("scaled", "Scale by residuals", "With stated σ, multiply D(ΔY) by s² all the same.", "no", options=YES_NO),
    _coverage("95 %"),
    Field("predict", "Predict at", "Values of x: 25; 30. For two variables: T=25 p=990; T=30 p=1000", hint="25; 30"),
    DIGITS,
), {"data": ()}, ("x", "y"))  # fmt: skip
COMPARISONS = Tool("comparisons", "Comparisons", "Comparison", (
    Field("correlation", "Correlation ρ", "Of two typed results. Results of this project bring their own.", hint="0"),
    _coverage("95 %"),
    DIGITS,
), {"results": (Column("name", "Name", "text", "What to call this result."), *INPUTS[1:])})  # fmt: skip
TOOLS = {tool.key: tool for tool in (READINGS, FORMULAS, FITS, COMPARISONS)}
