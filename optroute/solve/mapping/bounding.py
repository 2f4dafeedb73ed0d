"""The steps of the lane that raises the bound on a mapping. Its table is last."""

from contextlib import suppress

from optroute._errors import LimitError
from optroute._failures import Crashed
from optroute.solve import provers
from optroute.solve.lanes import Stop
from optroute.solve.mapping import searcher, trajectories
from optroute.solve.mapping.board import FIRST_LANE, Board, gap, has_sat, is_wider
from optroute.solve.mapping.embedder import embed_by_sat
from optroute.solve.mapping.footprints import FootprintSearch, suits_footprints
from optroute.solve.mapping.on_the_torus import climb_on_the_torus, has_a_large_torus
from optroute.solve.mapping.params import FOOTING, PROVING
from optroute.solve.mapping.sweeper import Sweeper
from optroute.solve.portfolio import Group, Lane, Step, share


def _may_embed(lane: Lane) -> bool:
    return not lane.must_prove and lane.shared(Board).sweeper(FIRST_LANE).sweeps.may_embed


def _suits_the_beam(lane: Lane) -> bool:
    ledger = lane.ledger
    return bool(ledger.fewest_swaps or ledger.instance.graph.degrees.max() <= PROVING.thin_degree)


def _embed_by_sweeps(lane: Lane, stop: Stop) -> None:
    Sweeper(lane.ledger, 0).run(stop, lambda sweeps: not sweeps.may_embed)


def _embed_by_sat(lane: Lane, stop: Stop) -> None:
    embed_by_sat(lane.ledger, lambda: stop() or not len(lane.ledger.best.swaps))


def _suits_a_shot(lane: Lane) -> bool:
    skeleton = lane.ledger.instance
    return bool(skeleton.model.counts_swaps and skeleton.graph.n <= PROVING.small_device)


def _ask_for_better(lane: Lane, stop: Stop) -> None:
    ledger = lane.ledger
    while (value := ledger.below_upper()) >= ledger.lower and not stop():
        if gap(lane) > PROVING.closable_gap or not provers.ask_in_process(ledger, value, stop):
            return


def _bounding_share(lane: Lane) -> float:
    model = lane.ledger.instance.model
    priced = PROVING.calibrated_share if model.calibrated else PROVING.priced_share
    return share(priced if model.priced else PROVING.counting_share, PROVING.bounding_seconds)(lane)


def _dolls_can_close(lane: Lane) -> bool:
    skeleton = lane.ledger.instance
    return bool(skeleton.model.counts_swaps and searcher.is_like_a_torus(skeleton))


def _dolls(lane: Lane, stop: Stop) -> None:
    """If they can close the gap, they go on while that is in reach, and leave nothing to try."""
    turn, closing = lane.clock.allowing(_bounding_share(lane), stop), _dolls_can_close(lane)

    def enough() -> bool:
        if closing:
            return stop() or (turn() and is_wider(lane, PROVING.closable_gap))
        return turn() or gap(lane) <= PROVING.wide_gap

    if not enough() and searcher.bound_by_suffixes(lane.ledger, enough):
        lane.shared(Board).dolls_ran, lane.finished = True, closing and enough()


def _windows(lane: Lane, stop: Stop) -> None:
    searcher.pack_windows(lane.ledger, lambda: stop() or gap(lane) <= PROVING.wide_gap)


def _hopeless(lane: Lane) -> Stop:
    """The exact methods share one spell of patience, which begins with the first of them."""
    patience = lane.clock.allowing(PROVING.proof_share * lane.clock.limit, lane.stop)
    return lambda: is_wider(lane, PROVING.closable_gap if patience() else PROVING.hopeless_gap)


def _lone_share(lane: Lane) -> float:
    alone = lane.ledger.settings.workers == 1 and has_sat(lane)
    return (share(PROVING.lone_share, PROVING.lone_seconds) if alone else share())(lane)


def _diagrams(lane: Lane, stop: Stop) -> None:
    hopeless = lane.own(_hopeless)
    try:
        searcher.search(lane.ledger, lambda: stop() or hopeless())
    except LimitError as error:
        if lane.must_prove and not has_sat(lane):
            raise Crashed(str(error)) from None
    lane.shared(Board).diagrams_left = False


def _sat(lane: Lane, stop: Stop) -> None:
    hopeless = lane.own(_hopeless)
    provers.SAT.bound(lane.ledger, lane.must_prove, lambda: stop() or hopeless())


def _is_layered(lane: Lane) -> bool:
    return trajectories.is_layered(lane.ledger.instance)


def _tracing_share(lane: Lane) -> float:
    """No other method comes near it on one layer."""
    if trajectories.is_one_free_layer(lane.ledger.instance):
        return share()(lane)
    calibrated = lane.ledger.instance.model.calibrated
    own = PROVING.priced_share if calibrated else PROVING.counting_share
    return share(own, PROVING.bounding_seconds)(lane)


def trace(lane: Lane, stop: Stop) -> None:
    lane.shared(Board).tracer.run(stop)


def _suits_the_torus(lane: Lane) -> bool:
    return bool(lane.ledger.instance.model.timed and has_a_large_torus(lane.ledger.instance))


def _sat_on_the_torus(lane: Lane, stop: Stop) -> None:
    hopeless = lane.own(_hopeless)
    climb_on_the_torus(lane.ledger, lambda: stop() or hopeless())


def _brief_diagrams(lane: Lane, stop: Stop) -> None:
    with suppress(LimitError):
        searcher.search(lane.ledger, stop)


def _set_up_footprints(lane: Lane, stop: Stop) -> None:
    lane.shared(FootprintSearch).set_up(stop)


def _counts_by_footprints(lane: Lane) -> bool:
    """The methods that count SWAPs then work for the footprints."""
    return bool(lane.ledger.instance.model.calibrated and lane.shared(FootprintSearch).footprints)


def _may_search_for_gates(lane: Lane) -> bool:
    footprints = lane.shared(FootprintSearch).footprints
    return bool(not lane.ledger.instance.model.calibrated and footprints and footprints.searches)


def _may_count(lane: Lane) -> bool:
    """To find that out can take a second, so the decision diagrams get their brief turn first."""
    return lane.shared(FootprintSearch).may_count


def _footprints(lane: Lane, stop: Stop) -> None:
    """Once they cannot raise the bound, they go on for a while to find better plans."""
    search, hopeless = lane.shared(FootprintSearch), lane.own(_hopeless)
    patience = lane.clock.allowing(share(*FOOTING.blocked)(lane), stop)
    search.run(lambda: stop() or hopeless() or (patience() and search.is_blocked))


def _count(lane: Lane, stop: Stop) -> None:
    hopeless = lane.own(_hopeless)
    lane.shared(FootprintSearch).count(_COUNTING, lambda: stop() or hopeless())


def _needs_a_count(lane: Lane) -> bool:
    return lane.shared(FootprintSearch).needs_a_count


_EMBEDDING = (
    Step("second embedding lane", _embed_by_sweeps, applies=_suits_the_beam),
    Step(
        "embedding by SAT",
        _embed_by_sat,
        applies=lambda lane: not _suits_the_beam(lane) and lane.ledger.settings.workers > 1,
        optional=True,
    ),
)
_BOUNDING_THE_SWAPS = (
    Step("trajectories", trace, applies=_is_layered, share=_tracing_share, optional=True),
    Step("Russian doll search", _dolls, optional=True),
    Step(
        "windows",
        _windows,
        applies=lambda lane: not lane.shared(Board).dolls_ran and gap(lane) > PROVING.wide_gap,
        share=_bounding_share,
        optional=True,
    ),
)
_DIAGRAMS = Step("decision diagrams", _diagrams, share=_lone_share)
_COUNTING = (*_BOUNDING_THE_SWAPS, _DIAGRAMS)
_SET_UP = Step(
    "footprints",
    _set_up_footprints,
    applies=lambda lane: suits_footprints(lane.ledger.instance),
    share=share(FOOTING.setting_up),
    optional=True,
)
_FOR_GATES = (
    Step("decision diagrams", _brief_diagrams, share=share(*FOOTING.first_count), optional=True),
    Step(
        "footprints",
        _footprints,
        applies=_may_count,
        share=share(*FOOTING.for_gates),
        optional=True,
    ),
)
_FOR_THE_ERROR = (
    Step("count of CNOTs", _count, share=share(*FOOTING.first_count)),
    Group(
        (
            Step("footprints", _footprints, share=share(*FOOTING.before_a_count), optional=True),
            Step("count of CNOTs", _count, share=share(*FOOTING.second_count)),
        ),
        applies=_needs_a_count,
    ),
    Step("footprints", _footprints, optional=True),
    Step("count of CNOTs", _count, share=share(*FOOTING.second_count)),
)
_BY_SEARCH = (
    _SET_UP,
    Group(_FOR_THE_ERROR, applies=_counts_by_footprints),
    Group(_FOR_GATES, applies=_may_search_for_gates),
    Group(_BOUNDING_THE_SWAPS, applies=lambda lane: not _counts_by_footprints(lane)),
    _DIAGRAMS,
)
BOUNDING = (
    Group(_EMBEDDING, applies=_may_embed, share=share(PROVING.embedding_share)),
    Step(
        "SAT from above",
        _ask_for_better,
        applies=_suits_a_shot,
        share=share(PROVING.shot_share, PROVING.shot_seconds),
        optional=True,
    ),
    Group(_BY_SEARCH, applies=lambda lane: not lane.ledger.instance.model.timed),
    Step("SAT on the torus", _sat_on_the_torus, applies=_suits_the_torus, optional=True),
    Step("SAT", _sat, applies=has_sat),
)
