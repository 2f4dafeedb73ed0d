"""The bounds on the swaps of a few tokens, as lanes. They are far more than the search refutes."""

from contextlib import suppress

from optroute._child import Abandoned, Child
from optroute.bounds.swaps import meetings
from optroute.encodings.swaps import timetables
from optroute.solve.lanes import Stop
from optroute.solve.swaps.ledger import SwapLedger

# Nearly all that the meetings prove comes in the first tenths of a second.
_MEETING_SECONDS = 2.0
_TIMETABLE_SECONDS = 120.0
# Each swap more multiplies the choices, so a question is at most so far over the bound.
_LONGEST_STRIDE, _MOST_CHOICES = 3, 30_000


def bound_by_meetings(ledger: SwapLedger, stop: Stop) -> None:
    if meetings.suits(ledger.instance) and not stop():
        stop = ledger.settings.clock.allowing(_MEETING_SECONDS, stop)
        for bound in meetings.meeting_bounds(ledger.instance, lambda: ledger.lower, stop):
            ledger.prove(bound, "meetings")


def bound_by_timetables(ledger: SwapLedger, share: float, stop: Stop) -> None:
    """For a share of the time, it bisects up to the least count that it has failed to refute."""
    instance, clock = ledger.instance, ledger.settings.clock
    if not meetings.suits(instance) or stop():
        return
    stop = clock.allowing(share * min(clock.limit - clock.seconds, _TIMETABLE_SECONDS), stop)
    chooser, ceiling = meetings.Chooser(instance, stop), int(ledger.upper)
    with Child(timetables.__name__, "ortools.sat.python.cp_model") as child:
        while (gap := min(ceiling, int(ledger.upper)) - ledger.lower) > 0 and not stop():
            swaps = ledger.lower + min(gap // 2, _LONGEST_STRIDE)
            if _refutes(ledger, chooser, child, swaps, stop):
                ledger.prove(swaps + 1, "timetables")
            else:
                ceiling = swaps


def _refutes(
    ledger: SwapLedger, chooser: meetings.Chooser, child: Child, swaps: int, stop: Stop
) -> bool:
    def moot() -> bool:
        return stop() or ledger.upper <= swaps

    if (choices := chooser.within(swaps, _MOST_CHOICES, moot)) is None:
        return False
    with suppress(Abandoned):
        question = ledger.instance, choices, swaps, ledger.settings.seed
        return not len(choices.rows) or child.call(timetables.refutes, *question, abandon=moot)
    return False
