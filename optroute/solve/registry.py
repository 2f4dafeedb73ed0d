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
    of vertices. `model` and `graphs` are empty unless `problem` is "route".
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
        _code=f"solve.{'routing.searcher' if name == 'search' else 'provers'}:{name.upper()}",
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


def _for_problem(
    problem: str, objectives: tuple[str, ...], *lines: tuple[str, ...]
) -> list[Method]:
    """A line is a name, a kind, the code, the source, the guarantee and any narrower objective."""
    return [
        Method(
            name=name,
            kind=kind,
            source=source,
            guarantee=guarantee,
            problem=problem,
            model="",
            graphs="",
            objectives=tuple(narrower) or objectives,
            optimal_for=(tuple(narrower) or objectives) * (guarantee == "optimal"),
            _code=code,
        )
        for name, kind, code, source, guarantee, *narrower in lines
    ]


def _strategies(module: str) -> list[tuple[str, ...]]:
    return [
        (name, "strategy", f"solve.{module}:{name}", "optroute", guarantee)
        for name, guarantee in (
            ("auto", "the best solution and bound found in the time limit"),
            ("heuristic", "none; fixed by the seed"),
            ("exact", "optimal"),
        )
    ]


def _mapper(name: str, equation: str, objective: str) -> tuple[str, ...]:
    code = f"heuristics.mapping.permuting:{name.upper().replace('-', '_')}"
    return name, "polynomial", code, f"{_THESIS}, {equation}", "none", objective


def _construction(name: str, source: str, guarantee: str) -> tuple[str, ...]:
    code = f"heuristics.transposition.constructions:{name.upper().replace('-', '_')}"
    return name, "polynomial", code, source, guarantee


_TRANSPOSITIONS = "Herbert, Sorci and Tang, Theorem 3"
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
    *_for_problem(
        "map", ("swaps", "depth"),
        *_strategies("mapping.strategies"),
        ("sat", "exact", "solve.provers:SAT", "layout encodings; python-sat", "optimal"),
        ("greedy-swap", "polynomial", "heuristics.mapping.greedy_swap:transform",
         f"{_THESIS}, 2.2.2", "none"),
        ("randomized", "polynomial", "heuristics.mapping.randomized:transform",
         f"Qiskit 0.6, as in {_THESIS}, 2.2.2", "none"),
        _mapper("greedy-depth", "equation 2.41", "depth"),
        _mapper("incremental-depth", "equations 2.43 to 2.45", "depth"),
        _mapper("greedy-size", "2.4.2", "swaps"),
        _mapper("simple-size", "equation 2.47", "swaps"),
        _mapper("extension-size", "equation 2.48", "swaps"),
        _mapper("qiskit-based", "2.4.2", "swaps"),
        ("sabre", "polynomial", "solve.mapping.sabre:transform",
         "Qiskit's SABRE, as at optimization level 3", "none", "swaps"),
    ),
    *_for_problem(
        "paths", ("rounds", "max-set"),
        *_strategies("paths.strategies"),
        ("sat", "exact", "solve.provers:SAT", "path encoding; python-sat", "optimal"),
        ("cpsat", "exact", "solve.provers:CPSAT", "multi-commodity flow; CP-SAT", "optimal"),
        ("mip", "exact", "solve.provers:MIP", "multi-commodity flow; SCIP", "optimal"),
        ("greedy", "polynomial", "heuristics.paths.greedy:route_greedily",
         f"{_THESIS}, 6.3.3", "within O(sqrt n) of the largest set", "max-set"),
        ("iterated-greedy", "polynomial", "heuristics.paths.greedy:route_greedily",
         f"{_THESIS}, Theorem 6.4 and Corollary 6.5", "within O(sqrt n log n)", "rounds"),
        ("iterated-maximum", "strategy", "solve.paths.strategies:iterated_maximum",
         f"{_THESIS}, Theorem 6.4", "within 1 + ln(pairs), given the time", "rounds"),
        ("colouring", "polynomial", "heuristics.paths.colouring:route_by_colouring",
         f"{_THESIS}, Theorem 6.3", "edge-disjoint rounds <= 2 sqrt(n) - 1", "rounds"),
        ("negotiation", "strategy", "solve.paths.strategies:negotiation",
         "optroute, after PathFinder", "no worse than greedy; fixed by the seed"),
    ),
    *_for_problem(
        "surface", ("steps",),
        *((name, "strategy", "solve.surface:by_paths", f"{_THESIS}, Algorithm 6.5.1",
           f"each layer as by {name} for paths") for name in ("auto", "heuristic", "exact")),
        ("swap", "polynomial", "solve.surface:by_swaps", f"{_THESIS}, Algorithm 6.6.1", "none"),
    ),
    *_for_problem(
        "transpose", ("gates",),
        ("auto", "strategy", "solve.transposition:auto", "optroute",
         "as exact up to 3 bits, then as conjugation"),
        ("heuristic", "strategy", "solve.transposition:heuristic", "optroute", "as conjugation"),
        ("exact", "strategy", "solve.transposition:exact", "optroute", "optimal"),
        ("sat", "exact", "solve.provers:SAT", "gate encoding; python-sat", "optimal"),
        _construction("conjugation", "optroute", "Toffolis <= 2n - 5 from n = 4; 1 ancilla"),
        _construction("theorem-3a", _TRANSPOSITIONS, "Toffolis <= 12n - 36 from n = 4; 2 ancillas"),
        _construction("theorem-3b", _TRANSPOSITIONS, "Toffolis <= 4n - 6; n - 1 ancillas"),
        _construction("gray-code", "the textbook Gray code", "O(n^2) gates"),
    ),
    *_for_problem(
        "worst-case", ("depth", "swaps", "time", "rounds"), *_strategies("worst_case"),
    ),
)
# fmt: on


def methods() -> list[Method]:
    """Every method that `method=` accepts, for every problem."""
    return list(_METHODS)


def _named(problem: str, name: object) -> list[Method]:
    own = [method for method in _METHODS if method.problem == problem]
    if named := [method for method in own if method.name == name]:
        return named
    if other := next((method for method in _METHODS if method.name == name), None):
        raise NotApplicableError(f"method {name!r} is for {other.problem}, not for {problem}")
    names = dict.fromkeys(method.name for method in own)
    raise unknown("method", name, names, "`optroute methods` lists the names")


def method_for(problem: str, name: object) -> Method:
    """For any problem but routing, which has models."""
    return _named(problem, name)[0]


def method_named(name: object, model: str = "swap") -> Method:
    """A routing method. A polynomial router by swaps serves the other models too."""
    named = _named("route", name)
    for method in named:
        if method.model == model or (method.model, method.kind) == ("swap", "polynomial"):
            return method
    raise NotApplicableError(f"method {name!r} is for the {named[0].model} model, not {model}")
