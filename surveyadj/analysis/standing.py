"""The checks that the summary, the JSON, the report and the window all show, made once for each result."""

from functools import cached_property
from weakref import WeakKeyDictionary, proxy

from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.misclosures import Misclosure, misclosures
from surveyadj.analysis.reliability import BlunderEffect, blunder_effects


class StandingChecks:
    def __init__(self, result: Result) -> None:
        self._result: Result = proxy(result)  # a strong reference would keep every result alive

    @cached_property
    def misclosures(self) -> tuple[Misclosure, ...]:
        return misclosures(self._result)

    @cached_property
    def blunder_effects(self) -> tuple[BlunderEffect, ...]:
        return blunder_effects(self._result)


_made: WeakKeyDictionary[Result, StandingChecks] = WeakKeyDictionary()


def checks_of(result: Result) -> StandingChecks:
    return _made.setdefault(result, StandingChecks(result))
