"""SAT for a layout that needs no SWAP, whatever the objective, as a lane."""

from contextlib import suppress

from optroute._arrays import pairs
from optroute.bounds.mapping.simple import given_swaps
from optroute.bounds.named import Bound
from optroute.encodings.catalogue import sat_memory
from optroute.encodings.solvers import sat
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.problems.mapping.skeleton import Node, Skeleton
from optroute.solve.lanes import Stop
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.sweeper import offer_finished
from optroute.solve.settings import GB

# The formula is built in this process, where nothing can cut that short.
_MOST_BYTES = 0.2 * GB


def embed_by_sat(ledger: MappingLedger, stop: Stop) -> None:
    """Without SWAPs the order of the gates is of no account, so one gate a pair is enough."""
    skeleton, settings = ledger.instance, ledger.settings
    nodes = tuple(Node(tuple(pair), 1) for pair in skeleton.interactions.ends.tolist())
    question = Skeleton(skeleton.graph, skeleton.qubits, nodes)
    if sat_memory(question, 0) > min(settings.memory, _MOST_BYTES):
        return
    with suppress(sat.Undecided):
        if plan := sat.decide_in_slices(question, 0, settings.seed, stop):
            offer_finished(ledger, ledger.mapper.plan(Route(plan.layout, pairs([]))), "sat")
        else:
            ledger.prove(*given_swaps(skeleton, Bound(1, "sat")))
