"""Graphs and targets for tests."""

import itertools
import random

from hypothesis import strategies as st

import optroute
from optroute import Graph

OBJECTIVES = ("depth", "swaps")


@st.composite
def small_graphs(draw, most=6, connected=False):
    n = draw(st.sampled_from([k for k in range(2, most + 1) for _ in range(k)]))
    edges = [(draw(st.integers(0, v - 1)), v) for v in range(1, n)]
    if not connected and draw(st.integers(0, 4)) == 0:
        edges.pop(draw(st.integers(0, n - 2)))
    edges += draw(st.lists(st.sampled_from(list(itertools.combinations(range(n), 2))), max_size=4))
    return renumbered(Graph(n, edges), draw(st.integers(0, 999)))


@st.composite
def small_cases(draw, most=6, connected=False):
    graph = draw(small_graphs(most, connected))
    return graph, some_targets(graph, draw(st.integers(0, 10**6)))


def some_targets(graph, seed):
    """Total for half of the seeds, and more or less partial for the others."""
    rng = random.Random(seed)
    free = rng.choice([0, 0, 0, 0.2, 0.4, 0.7])
    return [None if rng.random() < free else t for t in optroute.permutation(graph, "random", seed)]


def all_targets(n):
    """Every total and partial permutation."""
    for k in range(n + 1):
        for sources in itertools.combinations(range(n), k):
            for ends in itertools.permutations(range(n), k):
                yield [dict(zip(sources, ends, strict=True)).get(v) for v in range(n)]


def renumbered(graph, seed=0):
    graph = optroute.load_graph(graph)
    number = list(graph.vertices)
    random.Random(seed).shuffle(number)
    return Graph(len(number), [(number[u], number[v]) for u, v in graph.edges])


def random_tree(n, seed, spread):
    """Path-like for a small `spread`, bushy for a large one."""
    rng = random.Random(seed)
    return renumbered(
        Graph(n, [(rng.randrange(max(v - spread, 0), v), v) for v in range(1, n)]), seed
    )
