"""Readings, formulas, fits and comparisons. The names in `__all__` are public; docs/workbench.md shows them in use."""

from typing import TYPE_CHECKING

from surveyadj.lazy import lazy_names

if TYPE_CHECKING:
    from surveyadj.uncertainty.fitting import fit_model, fit_polynomial
    from surveyadj.uncertainty.inputs import Input
    from surveyadj.uncertainty.pairs import summarise_multiples, summarise_pairs
    from surveyadj.uncertainty.readings import summarise
    from surveyadj.uncertainty.rounding import round_to_uncertainty
    from surveyadj.uncertainty.sampling import monte_carlo
    from surveyadj.uncertainty.tools.bench import run_workbench
    from surveyadj.uncertainty.tools.scripting import compare, propagate

__all__ = [
    "Input",
    "compare",
    "fit_model",
    "fit_polynomial",
    "monte_carlo",
    "propagate",
    "round_to_uncertainty",
    "run_workbench",
    "summarise",
    "summarise_multiples",
    "summarise_pairs",
]

# Imported on first use: every command needs rounding.py, and few need the rest.
_HOMES = {
    "Input": "inputs",
    "compare": "tools.scripting",
    "fit_model": "fitting",
    "fit_polynomial": "fitting",
    "monte_carlo": "sampling",
    "propagate": "tools.scripting",
    "round_to_uncertainty": "rounding",
    "run_workbench": "tools.bench",
    "summarise": "readings",
    "summarise_multiples": "pairs",
    "summarise_pairs": "pairs",
}
__getattr__ = lazy_names(__name__, {name: f"uncertainty.{home}" for name, home in _HOMES.items()})


def __dir__() -> list[str]:
    return list(__all__)
