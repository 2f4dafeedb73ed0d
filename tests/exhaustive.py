"""Optima by breadth-first search over all arrangements. Imports nothing from optroute."""

from functools import cache
from itertools import permutations


def matchings(edges):
    found = [()]
    for u, v in edges:
        found += [(*m, (u, v)) for m in found if all(u not in e and v not in e for e in m)]
    return found[1:]


@cache
def optima(n, edges, objective):
    """The optimum of every total permutation that the graph can route, by its targets."""
    steps = matchings(edges) if objective == "depth" else [(edge,) for edge in edges]
    maps = []
    for step in steps:
        image = list(range(n))
        for u, v in step:
            image[u], image[v] = v, u
        maps.append(image)
    return breadth_first(n, maps)


def breadth_first(n, maps):
    order = [tuple(range(n))]
    cost = {order[0]: 0}
    for positions in order:
        for image in maps:
            moved = tuple(image[p] for p in positions)
            if moved not in cost:
                cost[moved] = cost[positions] + 1
                order.append(moved)
    return cost


def optimum(graph, targets, objective):
    return cheapest(optima(len(graph.vertices), graph.edges, objective), targets)


def cheapest(table, targets):
    if None not in targets:
        return table[tuple(targets)]
    # The table is in order of cost.
    return next(
        cost
        for positions, cost in table.items()
        if all(t is None or t == p for t, p in zip(targets, positions, strict=True))
    )


def routes(graph, targets, swaps):
    """Whether `swaps`, all on edges, bring every token with a target there."""
    edges, wanted = {frozenset(edge) for edge in graph.edges}, list(targets)
    for u, v in swaps:
        if frozenset((u, v)) not in edges:
            return False
        wanted[u], wanted[v] = wanted[v], wanted[u]
    return all(target in (None, v) for v, target in enumerate(wanted))


def simple_paths(n, edges):
    """In both directions, with two vertices or more."""
    arcs = [*edges, *((v, u) for u, v in edges)]
    found = [(v,) for v in range(n)]
    for path in found:
        found += [(*path, v) for u, v in arcs if u == path[-1] and v not in path]
    return found[n:]


@cache
def reversal_optima(n, edges):
    """In thirds of a swap. A state has, for each vertex, how much longer it is held."""
    choices = [()]
    for path in (path for path in simple_paths(n, edges) if path[0] < path[-1]):
        choices += [(*c, path) for c in choices if all(set(path).isdisjoint(p) for p in c)]
    order = [(tuple(range(n)), (0,) * n)]
    ticks = {order[0]: 0}
    for positions, held in order:
        for choice in choices:
            if any(held[v] for path in choice for v in path):
                continue
            image, holding = list(range(n)), list(held)
            for path in choice:
                for u, v in zip(path, reversed(path), strict=True):
                    image[u], holding[u] = v, len(path) + 1
            state = tuple(image[p] for p in positions), tuple(max(h - 1, 0) for h in holding)
            if state not in ticks:
                ticks[state] = ticks[positions, held] + 1
                order.append(state)
    return {positions: t for (positions, held), t in ticks.items() if not any(held)}


@cache
def teleport_optima(n, edges, ancillas):
    paths = simple_paths(n, edges)

    def fits(moves, left):
        if not moves:
            return True
        for path in (path for path in paths if (path[0], path[-1]) == moves[0]):
            after = [a - 2 * (v in path) + (v in moves[0]) for v, a in enumerate(left)]
            if min(after) >= 0 and fits(moves[1:], after):
                return True
        return False

    rounds = [
        image
        for image in permutations(range(n))
        if fits([(u, v) for u, v in enumerate(image) if u != v], [ancillas] * n)
    ]
    return breadth_first(n, rounds)


def reversal_ticks(graph, targets):
    return cheapest(reversal_optima(len(graph.vertices), graph.edges), targets)


def teleport_rounds(graph, targets, ancillas):
    return cheapest(teleport_optima(len(graph.vertices), graph.edges, ancillas), targets)
