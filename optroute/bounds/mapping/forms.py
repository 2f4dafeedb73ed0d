"""Bounds that hold for every form of a circuit, from those for its first form."""

from optroute.bounds.mapping.priced import least_price
from optroute.bounds.mapping.simple import simple_bounds
from optroute.bounds.named import Bound
from optroute.problems.mapping.skeleton import Skeleton


def most_gained(first: Skeleton) -> int:
    """By how much another form's optimum can be lower, if all of the slack is on the worst edge."""
    return first.slack * int(first.edge_prices.max(initial=0))


def gates_alone(first: Skeleton) -> Bound:
    """Gates that cancel add nothing to a cluster, and can only split other clusters."""
    return least_price(first, Bound(0, "gates alone"))


def of_all_forms(first: Skeleton, bound: Bound) -> Bound:
    """What is left of a bound for the first form."""
    if not (gain := most_gained(first)):
        return bound
    return max(gates_alone(first), Bound(bound.cost - gain, bound.name))


def simple_bounds_of_all_forms(first: Skeleton) -> list[Bound]:
    if not (gain := most_gained(first)):
        return simple_bounds(first)
    return [gates_alone(first), *(Bound(cost - gain, name) for cost, name in simple_bounds(first))]
