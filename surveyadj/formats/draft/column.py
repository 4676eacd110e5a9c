"""A column of a table, as files and the window show it."""

from dataclasses import dataclass

from surveyadj.model.units import Measure, Units


@dataclass(frozen=True, slots=True)
class Column:
    """`field` is the model's name and `key` the heading in files. `holds` is a Measure or one of:

    "text"; "names" (separated by commas); "flag" (blank means no) or "switch" (blank means yes); "count" (blank
    means 0); "value" or "sigma", whose measure follows from the row's kind or effect.
    A `unit` holds in every project.
    """

    field: str
    title: str
    holds: Measure | str
    help: str
    key: str = ""
    choices: tuple[str, ...] = ()
    unit: str = ""

    @property
    def heading(self) -> str:
        return self.key or self.field

    @property
    def is_number(self) -> bool:
        return isinstance(self.holds, Measure) or self.holds in ("value", "sigma")

    def unit_of(self, measure: Measure, units: Units) -> str:
        return self.unit or units.of(measure)
