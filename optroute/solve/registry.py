"""Every method, with its source and guarantee. Its code is imported when it runs."""

from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any

from optroute._errors import NotApplicableError, unknown

_BOTH, _DEPTH, _SWAPS = ("depth", "swaps"), ("depth",), ("swaps",)
_THESIS = "Schoute's thesis"


@dataclass(frozen=True, kw_only=True)
class Method:
    """A line of `optroute methods`.

    `kind` is "strategy", "exact" or "polynomial". `objectives` are those that it is made for, and
    `optimal_for` those for which its answer, if it finishes, is a proven optimum. n is the number
    of vertices.
    """

    name: str
    kind: str
    source: str
    guarantee: str
    problem: str = "route"
    model: str = "swap"
    graphs: str = "any graph"
    objectives: tuple[str, ...] = _BOTH
    optimal_for: tuple[str, ...] = ()
    _code: str = field(repr=False)
    _takes_factors: bool = field(default=False, repr=False)

    def _load(self) -> Any:
        module, _, name = self._code.partition(":")
        return getattr(import_module(f"optroute.{module}"), name)


def _strategy(name: str, module: str, guarantee: str, optimal_for: tuple[str, ...] = ()) -> Method:
    return Method(
        name=name,
        kind="strategy",
        source="optroute",
        guarantee=guarantee,
        optimal_for=optimal_for,
        _code=f"solve.routing.{module}:{name}",
    )


def _exact(name: str, source: str, objectives: tuple[str, ...] = _BOTH) -> Method:
    return Method(
        name=name,
        kind="exact",
        source=source,
        guarantee="optimal",
        objectives=objectives,
        optimal_for=objectives,
        _code="solve.provers:SAT" if name == "sat" else f"solve.routing.provers:{name.upper()}",
    )


def _polynomial(
    name: str,
    code: str,
    graphs: str,
    source: str,
    guarantee: str,
    objectives: tuple[str, ...] = _DEPTH,
    optimal_for: tuple[str, ...] = (),
) -> Method:
    return Method(
        name=name,
        kind="polynomial",
        graphs=graphs,
        source=source,
        guarantee=guarantee,
        objectives=objectives,
        optimal_for=optimal_for,
        _code=f"heuristics.{code}",
        _takes_factors=graphs.endswith("product"),
    )


def _in_model(model: str, objective: str, *entries: Method) -> list[Method]:
    """The three strategies and `sat` for a model with one objective, then its own routers."""
    general = [
        _strategy("auto", "other_models", "the best solution and bound found in the time limit"),
        _strategy("heuristic", "other_models", "that of the best router; fixed by the seed"),
        _strategy("exact", "other_models", "optimal", _BOTH),
        _exact("sat", f"{model} encoding; python-sat"),
    ]
    return [
        replace(
            m, model=model, objectives=(objective,), optimal_for=(objective,) * bool(m.optimal_for)
        )
        for m in (*general, *entries)
    ]


_REVERSALS, _TELEPORTATION = "Bapat et al.", "Devulapalli et al."
_PRODUCT_DEPTH = "depth <= rt(G) + 2 rt(H)"
# fmt: off
_METHODS = (
    _strategy("auto", "strategies", "the best solution and bound found in the time limit"),
    _strategy("heuristic", "portfolio", "that of the best router for the graph; fixed by the seed"),
    _strategy("exact", "strategies", "optimal", _BOTH),
    _exact("sat", "position encoding; Glucose and CaDiCaL in python-sat"),
    _exact("cpsat", "flow encoding; CP-SAT in OR-Tools"),
    _exact("mip", "flow encoding; SCIP in OR-Tools"),
    _exact("search", "IDA* with pattern databases", _SWAPS),
    _polynomial("greedy", "general:fit_greedy", "any graph", "optroute", "none"),
    _polynomial("planned", "general:fit_planned", "any graph", "optroute", "none"),
    _polynomial("token-swapping", "general:fit_token_swapping", "any graph",
                f"{_THESIS}, Algorithm 2.3.3", "swaps <= 4 x optimum", _SWAPS),
    _polynomial("odd-even", "path:fit", "a path",
                f"{_THESIS}, 2.3.1", "depth <= n; fewest swaps", _BOTH, _SWAPS),
    _polynomial("cycle", "cycle:fit", "a cycle",
                "odd-even sort, unrolled or cut open", "depth <= n"),
    _polynomial("jerrum", "cycle:fit_fewest", "a cycle",
                "Jerrum 1985", "fewest swaps", _SWAPS, _SWAPS),
    _polynomial("star", "star:fit", "a star", "cycle by cycle through the centre",
                "least depth, <= 3(n - 1)/2; fewest swaps", _BOTH, _BOTH),
    _polynomial("complete", "complete:fit", "a complete graph",
                f"{_THESIS}, 2.3.1", "least depth, <= 2; fewest swaps", _BOTH, _BOTH),
    _polynomial("tree", "tree:fit", "a tree",
                "after Alon, Chung and Graham 1994", "depth <= 3(n - 1)"),
    _polynomial("spanning-tree", "tree:fit_spanning", "any graph",
                "after Alon, Chung and Graham 1994", "depth <= 3(n - 1)"),
    _polynomial("hierarchical", "product_routers:fit_hierarchical", "a hierarchical product",
                f"{_THESIS}, Algorithm 2.3.1", "depth <= ceil(deg/ham) (rt(G) + rt(H)) + rt(H)"),
    _polynomial("modular", "product_routers:fit_modular", "a modular graph",
                f"{_THESIS}, Corollary 2.7", "depth <= 3 deg + 2"),
    _polynomial("cartesian", "product_routers:fit_cartesian", "a Cartesian product",
                f"{_THESIS}, Algorithm 2.3.2", _PRODUCT_DEPTH),
    _polynomial("three-round", "product_routers:fit_three_rounds", "a Cartesian product",
                "Alon, Chung and Graham 1994", _PRODUCT_DEPTH),
    _polynomial("locality-aware", "product_routers:fit_locality_aware", "a Cartesian product",
                "Banerjee, Liang and Tohid, Algorithms 1 and 2", "depth <= that of three-round"),
    _polynomial("short-round", "product_routers:fit_short_rounds", "a Cartesian product",
                "optroute", _PRODUCT_DEPTH),
    _polynomial("random-walk", "random_walks:fit", "any graph",
                f"{_THESIS}, 5.3.1", "depth <= 160000 d* (ln n / gap)^2, with high probability"),
    *_in_model(
        "reversal", "time",
        _polynomial("tbs", "reversals.binary_sort:fit_tbs", "a path",
                    f"{_REVERSALS}, GDC(TBS)", "mean time 2n/3 + o(n)"),
        _polynomial("atbs", "reversals.binary_sort:fit_atbs", "a path",
                    f"{_REVERSALS}, GDC(ATBS)", "time <= 0.966 n + O(log^2 n)"),
        _polynomial("lookahead", "reversals.lookahead:fit", "a path", "optroute", "none"),
        _polynomial("middle-exchange", "reversals.sparse:fit_middle_exchange", "a path",
                    f"{_REVERSALS}, Algorithm 3.1", "time <= n/3 + O(k^2)"),
        _polynomial("sparse", "reversals.sparse:fit_sparse", "any graph",
                    f"{_REVERSALS}, Algorithm 3.2", "time <= 2r/3 + O(k^2)"),
        _polynomial("product", "reversals.products:fit", "a product of graphs",
                    "short-round or hierarchical, over lookahead", "none"),
    ),
    *_in_model(
        "teleport", "rounds",
        _polynomial("packing", "teleportation.packing:route_by_packing", "any graph",
                    "optroute", "none"),
        _polynomial("ladder", "teleportation.ladder:route_on_ladder", "a ladder with 6 ancillas",
                    f"{_TELEPORTATION}, Proposition 5.1", "one round"),
    ),
)
# fmt: on


def methods() -> list[Method]:
    """Every method that `method=` accepts."""
    return list(_METHODS)


def method_named(name: object, model: str = "swap") -> Method:
    """A polynomial router by swaps serves the other models too."""
    named = [method for method in _METHODS if method.name == name]
    if not named:
        names = dict.fromkeys(method.name for method in _METHODS)
        raise unknown("method", name, names, "`optroute methods` lists the names")
    for method in named:
        if method.model == model or (method.model, method.kind) == ("swap", "polynomial"):
            return method
    raise NotApplicableError(f"method {name!r} is for the {named[0].model} model, not {model}")
