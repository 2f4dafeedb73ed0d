"""The passes of the two stages. Each holds a contest between optroute's plans and Qiskit's own.

Every entry goes through the later stages on trial, and the one that comes out best is kept.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from qiskit import QiskitError
from qiskit.transpiler import TransformationPass, TranspilerError
from qiskit.transpiler.passes import CheckMap
from qiskit.transpiler.preset_passmanagers import common

from optroute._collector import collecting_seldom
from optroute._errors import InputError, NoSolutionError, note
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.instance import is_calibrated
from optroute.problems.mapping.outline import Mapped
from optroute.qiskit.devices import Device, device_of
from optroute.qiskit.jobs import (
    RESULT,
    Job,
    PassResult,
    as_qiskit_errors,
    check_laid_out,
    layout_of,
    routed,
)
from optroute.qiskit.judging import WORST, Draft, Score, copied_properties, score, swaps_by_escapes
from optroute.qiskit.merging import gains_by_merging, with_merged_swaps
from optroute.qiskit.moving import moved, off_the_islands
from optroute.qiskit.presets import stage_of, stages_after_routing, with_methods
from optroute.solve.mapping.efforts import counted_ledger, plans_by_level

_ROUTED = "optroute_routed"
# A plan gets no trial if it seems to cost so many times what the best one turned out to.
_OUT_OF_THE_RUNNING = 1.04


def is_constrained(config: Any) -> bool:
    target = config.target
    return config.coupling_map is not None or bool(target and target.build_coupling_map())


class _Found(NamedTuple):
    mapped: Mapped
    result: PassResult


class _Entry(NamedTuple):
    score: Score
    draft: Draft
    trial: Draft
    """What the later stages make of the draft."""
    result: PassResult | None


class _Contest(TransformationPass):  # type: ignore[misc]
    """A subclass says how a plan of ours, and a level of Qiskit's, each make a draft."""

    laid_out: bool
    keeps_swaps = False

    def __init__(self, config: Any, level: int) -> None:
        super().__init__()
        self._config, self._level = config, level

    def run(self, dag: Any) -> Any:
        with as_qiskit_errors(), collecting_seldom():
            return self._run(dag)

    def _run(self, dag: Any) -> Any:
        raise NotImplementedError

    def _our_start(self, start: Draft) -> Draft:
        """What our plans are made for."""
        return start

    def _ours(self, start: Draft, mapped: Mapped) -> Draft:
        raise NotImplementedError

    def _theirs(self, start: Draft, level: int) -> Draft:
        raise NotImplementedError

    def _later_stages(self) -> list[Any]:
        return stages_after_routing(self._plain_config, self._level)

    def _kept(self, winner: _Entry) -> Draft:
        """What the stage hands on."""
        return winner.draft

    @cached_property
    def _device(self) -> Device:
        return device_of(self._config.target, self._config.coupling_map)

    @property
    def _graph(self) -> PlainGraph:
        assert self._device.graph is not None
        return self._device.graph

    @property
    def _plain_config(self) -> Any:
        """For Qiskit's own routing and what follows it.

        They move a circuit to other qubits unless a layout method is named. They may do so only
        if Qiskit chose the layout and knows the edges.
        """
        named = self._config.layout_method if self.laid_out else None
        layout = "optroute" if self._device.is_narrowed else named
        return with_methods(self._config, layout=layout, routing=None)

    def _decided(self, dag: Any, only_theirs: bool = False) -> Any:
        """The winner's DAG. The property set becomes the winner's too."""
        start, failures = Draft(dag, self.property_set), list[BaseException]()
        own = self._our_start(start)
        found = self._found(own.dag, 0 if only_theirs else self._level, failures)
        stages = self._later_stages()
        entries = [] if only_theirs else list(self._our_entries(own, found, stages))
        beaten = replace(found[-1].result, chosen="qiskit") if found else None
        for draft in self._rivals(start, bool(entries), failures):
            entries.append(self._judged(stages, draft, beaten))
        if not entries:
            raise failures[0]
        if not found and failures:
            note(f"leaving this circuit to Qiskit's own passes: {failures[0]}")
        return self._adopted(min(entries, key=lambda entry: entry.score))

    def _our_entries(
        self, start: Draft, found: list[_Found], stages: list[Any]
    ) -> Iterator[_Entry]:
        """The best plan first. Its trial shows how far the estimates can be trusted."""
        most = math.inf
        for mapped, result in reversed(found):
            if result.value <= most:
                yield (entry := self._judged(stages, self._ours(start, mapped), result))
                cost = entry.score.error if result.objective == "error" else entry.score.gates
                if not entry.score.strays:
                    most = min(most, _OUT_OF_THE_RUNNING * max(cost, result.value))

    def _adopted(self, winner: _Entry) -> Any:
        dag, kept = self._kept(winner)
        properties = {**kept, RESULT: winner.result}
        self.property_set.clear()
        self.property_set.update(properties)
        return dag

    def _found(self, dag: Any, level: int, failures: list[BaseException]) -> list[_Found]:
        try:
            return list(self._search(self._job(dag), level))
        except (InputError, NoSolutionError) as error:
            failures.append(error)
            return []

    def _job(self, dag: Any) -> Job:
        return Job(
            dag,
            self._graph,
            "error" if is_calibrated(self._graph) else "gates",
            commute=True,
            laid_out=self.laid_out,
            supported=self._device.supported,
            keep_swaps=self.keeps_swaps,
        )

    def _search(self, job: Job, level: int) -> Iterator[_Found]:
        ledger = counted_ledger(job.skeleton, (self._config.seed_transpiler or 0) % 2**64)
        # Costs are estimates, so the plans of the lower levels compete too.
        plans = {id(plan): (plan, cost) for plan, cost in plans_by_level(ledger, level)}
        for plan, cost in plans.values():
            mapped = job.mapped(plan)
            yield _Found(mapped, job.result(ledger, cost, mapped))

    def _merged(self, mapped: Mapped) -> Mapped:
        supported = self._device.supported
        if not gains_by_merging(supported):
            return mapped
        return mapped._replace(circuit=with_merged_swaps(mapped.circuit, supported))

    def _rivals(
        self, start: Draft, opposed: bool, failures: list[BaseException]
    ) -> Iterator[Draft]:
        """Qiskit's own drafts. Its router leaves the SWAPs in a loop undone at a `break`.

        If they are `opposed` by plans of ours, one of a lower level that uses a dead edge is out.
        """
        for level in _rival_levels(self._level):
            try:
                draft = self._theirs(start.copied(), level)
            except (KeyboardInterrupt, SystemExit):
                raise
            except BaseException as error:  # A panic in Qiskit's Rust code is no `Exception`.
                failures.append(error)
                continue
            if swaps_by_escapes(draft.dag) > swaps_by_escapes(start.dag):
                failures.append(TranspilerError("cannot route a loop that is left early"))
            elif not (opposed and level < self._level and self._is_stranded(draft)):
                yield draft

    def _is_stranded(self, draft: Draft) -> bool:
        """Whether the draft has been routed over a dead edge."""
        return bool(draft.properties["final_layout"] and score(draft.dag, self._device).strays)

    def _judged(self, stages: list[Any], draft: Draft, result: PassResult | None) -> _Entry:
        try:
            trial = draft.copied().after(*stages)
        except QiskitError:
            return _Entry(WORST, draft, draft, result)
        return _Entry(score(trial.dag, self._device), draft, trial, result)


def _rival_levels(level: int) -> range:
    """Lower ones compete too, so that none of them is better. Level 0 seeks no layout."""
    return range(min(level, 1), level + 1)


class LayoutContest(_Contest):
    """Lays the circuit out. Like Qiskit's own it routes too, unless another router is named."""

    laid_out = False

    def __init__(self, config: Any, level: int) -> None:
        super().__init__(config, level)
        self._routes = config.routing_method in (None, "default", "optroute")
        self.keeps_swaps = not self._routes

    def _run(self, dag: Any) -> Any:
        dag = self._decided(dag)
        self.property_set[_ROUTED] = self._routes
        return dag

    def _ours(self, start: Draft, mapped: Mapped) -> Draft:
        config, properties = self._config, copied_properties(start.properties)
        properties["layout"] = layout_of(start.dag, mapped.initial)
        embed = common.generate_embed_passmanager(config.target or config.coupling_map)
        if not self._routes:
            return Draft(start.copied().dag, properties).after(embed)
        empty, properties = Draft(start.dag.copy_empty_like(), properties).after(embed)
        return Draft(routed(empty, self._merged(mapped), properties), properties)

    def _theirs(self, start: Draft, level: int) -> Draft:
        router = None if self._routes else self._config.routing_method
        config = with_methods(self._config, layout=None, routing=router)
        draft = start.after(stage_of(config, level, "layout"))
        if router not in (None, "sabre"):
            return draft
        # SABRE has routed already. Its stage may move the circuit, but won't after a named layout.
        return draft.after(stage_of(self._plain_config, level, "routing"))

    def _later_stages(self) -> list[Any]:
        if self._routes:
            return super()._later_stages()
        routing = stage_of(self._config, self._level, "routing")
        return [routing, *stages_after_routing(self._config, self._level)]

    def _kept(self, winner: _Entry) -> Draft:
        """The last stage may move a circuit to better qubits, but won't after a named layout."""
        _, draft, trial, _ = winner
        before, after = (it.properties["layout"].get_virtual_bits() for it in (draft, trial))
        if not self._routes or before == after:
            return draft
        draft = moved(draft, {v: after[q] for q, v in before.items()})
        # There, gates that optimization removed may have no edge, and others may come out dearer.
        if not score(draft.dag, self._device).strays:
            again = self._judged(stages_after_routing(self._config, self._level), draft, None)
            if again.score <= winner.score:
                return draft
        # The trial's own properties hold a circuit from before the move, which could come back.
        return Draft(trial.dag, draft.properties)


class RoutingContest(_Contest):
    """Routes a circuit that is laid out. One whose gates are all on live edges gets no SWAP."""

    laid_out = True

    def _run(self, dag: Any) -> Any:
        check_laid_out(dag, self._graph)
        if self.property_set[_ROUTED] and self._is_on_edges(dag):
            return dag
        return self._decided(dag, only_theirs=not score(dag, self._device).strays)

    def _is_on_edges(self, dag: Any) -> bool:
        check = CheckMap(self._config.target or self._config.coupling_map)
        check.run(dag)
        return bool(check.property_set["is_swap_mapped"])

    def _our_start(self, start: Draft) -> Draft:
        """A layout that the user did not ask for may change, as it may in Qiskit's own stage."""
        config = self._config
        if config.layout_method or config.initial_layout or not start.properties["layout"]:
            return start
        return off_the_islands(start, self._device)

    def _ours(self, start: Draft, mapped: Mapped) -> Draft:
        """Qiskit's stage finds nothing left to route, but it tidies up and may move the circuit."""
        properties = copied_properties(start.properties)
        draft = Draft(routed(start.dag, self._merged(mapped), properties), properties)
        return self._theirs(draft, self._level)

    def _theirs(self, start: Draft, level: int) -> Draft:
        return start.after(stage_of(self._plain_config, level, "routing"))
