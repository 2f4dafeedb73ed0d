"""What a bound on the number of SWAPs means for the other costs."""

from collections.abc import Callable

from ..reading import NONE, Part, divided_up, require
from .problem import SWAP, Mapping

SwapsNeeded = Callable[[Mapping, Part], int]
"""Checks a certificate for a problem whose cost is the SWAPs."""


def work(swaps_needed: SwapsNeeded, mapping: Mapping, certificate: Part) -> int:
    """At any time, a gate or a SWAP takes two vertices."""
    require(mapping.cost == "depth", "the work bounds only the depth")
    swaps = swaps_needed(mapping.counting_swaps(), certificate.part("swaps"))
    gates = sum(sum(node.durations) for node in mapping.nodes)
    return divided_up(gates + SWAP * swaps, max(mapping.graph.n // 2, 1))


def priced_swaps(swaps_needed: SwapsNeeded, mapping: Mapping, certificate: Part) -> int:
    swaps = swaps_needed(mapping.counting_swaps(), certificate.part("swaps"))
    return _least_price(mapping, certificate, swaps)


def gates_alone(mapping: Mapping, certificate: Part) -> int:
    return _least_price(mapping, certificate, 0)


def _least_price(mapping: Mapping, certificate: Part, swaps: int) -> int:
    """Each gate and each SWAP has a share, of which `unit` make a CNOT. No run needs less."""
    require(mapping.cost == "price", "shares bound only a price")
    unit, gates = certificate.whole("unit", 1), [bool(node.durations) for node in mapping.nodes]
    shares = (certificate.array("shares", (len(gates),), -(2**40), 2**40) * gates).tolist()
    of_a_swap = certificate.whole("share_of_a_swap", 0, SWAP * unit)
    for run in mapping.runs:
        share = sum(shares[i] for i in run.nodes)
        merged = run.with_swap == NONE or share + of_a_swap <= unit * run.with_swap
        require(merged and share <= unit * run.cost, "a run needs less than its shares")
    cnots = max(divided_up(sum(shares) + swaps * of_a_swap, unit), 0)
    return int(cnots * min(mapping.edge_prices.tolist(), default=0) + price_of_readouts(mapping))


def price_of_readouts(mapping: Mapping) -> int:
    """The least that all readouts cost. Those at the end are on different vertices."""
    prices, early = sorted(mapping.readout_prices.tolist()), sum(n.reads for n in mapping.nodes)
    return int(early * min(prices, default=0) + sum(prices[: len(mapping.measured)]))
