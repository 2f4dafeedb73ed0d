"""No option is ignored in silence: each is obeyed, refused, or noted as having no effect.

A case adds words to a command, and says what they must change. Every option needs a case.
"""

import inspect
import json
import re
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer

import optroute
from optroute.cli.main import app
from optroute.solve.parts import pools, workers
from optroute.solve.settings import GB, Settings
from tests.prove.test_exports import model_of

COMMANDS = typer.main.get_command(app).commands
TRIANGLE = "OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2]; CX q[2],q[0];"
TRIANGLE += "U(0,0,1e-9) q[0]; CX q[2],q[0];"
FILES = {
    "c.qasm": TRIANGLE,
    "two.qasm": "OPENQASM 2.0; qreg q[2]; CX q[0],q[1];",
    "path.txt": "0 1\n1 2\n",
    "route.json": {"graph": "path:3", "targets": [2, 1, 0]},
    "bad.json": {"graph": "path:3", "targets": [0, 0, 0]},
    "map.json": {"problem": "map", "graph": "path:3", "qasm": TRIANGLE},
    "paths.json": {"problem": "paths", "rows": 5, "cols": 5, "pairs": [[[1, 1], [3, 3]]]},
}


def prints(pattern):
    """With the words, and not without them."""

    def check(trial):
        assert trial.status == 0 and re.search(pattern, trial.printed), trial.complaint
        assert not re.search(pattern, trial.without())

    return check


def writes(file, text=""):
    def check(trial):
        assert trial.status == 0 and text in Path(file).read_text(), trial.complaint

    return check


def sets(read, value):
    def check(trial):
        assert trial.status == 0 and value in map(read, trial.settings), trial.complaint

    return check


def exits(status):
    def check(trial):
        assert trial.status == status

    return check


def refused(reason):
    def check(trial):
        assert trial.status == 2 and trial.complaint.count("\n") == 1 and reason in trial.complaint

    return check


def noted(option):
    def check(trial):
        assert trial.status == 0 and f"{option} has no effect" in trial.notes, trial.complaint

    return check


def lists_steps(trial):
    assert trial.status == 0 and re.search(r"^step +turns +seconds", trial.complaint, re.MULTILINE)


AS_JSON = {"--json": prints(r"^[\[{]")}
RUNNING = AS_JSON | {
    "--time-limit 77": sets(lambda settings: settings.limit_given, True),
    "--seed 7": sets(lambda settings: settings.seed, 7),
    "--workers 3": sets(lambda settings: settings.workers, 3),
    "-o out.json": writes("out.json"),
}
VERBOSE = {"--verbose": lists_steps}
METHOD = {"--method heuristic": sets(lambda settings: settings.method, "heuristic")}
MEMORY = {"--memory-limit 1.25": sets(lambda settings: settings.memory, 1.25 * GB)}
ONE_RUN = RUNNING | METHOD | MEMORY | VERBOSE
SOLVING = ONE_RUN | {
    "--start missing.json": refused("missing.json"),
    "--start-proof proof": refused("--start names"),
}
SCHEDULER = {"--scheduler elsewhere": refused("sent to elsewhere")}
PROOF = {"--proof proof": writes("proof/proof.json")}
GRAPH = {
    "--graph path.txt": exits(0),
    "--graph path.txt --graph-format gml": refused("GML"),
    "--graph path:3 --graph-format edges": refused("is for a file"),
}
BESIDE_AN_INSTANCE = {
    "--graph path:3": refused("not both"),
    "--targets random": refused("not both"),
    "--graph-format edges": refused("--graph names"),
}
MODELS = {
    "--model reversal": prints("time "),
    "--objective swaps": prints(r"^swaps 3|(worst|:) swaps \d"),
    "--ancillas 3": refused("teleport"),
    "--model reversal --objective swaps": refused("objective"),
    "--model teleport --ancillas 1": refused("from 2"),
}
ROUTING = MODELS | {
    "--max-depth 9": refused("swaps"),
    "--objective swaps --max-depth 9": prints("depth 9|9 layers"),
    "--objective swaps --polish 1": noted("polish"),
    "--model teleport --polish 1": noted("polish"),
    "--factor-routers greedy,greedy": refused("no factors"),
    "--pulses out.json": refused("reversal"),
}
MAPPING = {
    "--objective depth": prints(r"^depth \d"),
    "--initial-layout 2,0,1": prints("initial layout: 2,0,1"),
    "--restore-layout": prints("^swaps 2"),
    "--commute -o out.json": writes("out.json", '"commute": true'),
    "--native iswap": prints("as iswap gates"),
    "--idling": refused("idling is part of the objective 'error'"),
    "--assume-measured -o out.json": writes("out.json", '"assume_measured": true'),
    "--spare-qubits 0": prints("spare qubits: 0 used, of at most 0"),
    "--spare-qubits -1": refused("0 or more"),
    "--drop-small-rotations": prints("^swaps 0"),
    "--permuter greedy": refused("takes no permuter"),
}
PATHS = {
    "--objective max-set": prints("^max-set"),
    "--vertex-disjoint -o out.json": writes("out.json", '"vertex_disjoint": true'),
}
CIRCUITS = {
    "--objective gates --csv out.csv": writes("out.csv", "gates"),
    "--plot out.svg": writes("out.svg", "sabre"),
    "--plot out.txt": refused("must end in"),
}
NOT_ROUTING = {"--model reversal": refused("is for route"), "--model swap": noted("model")}
CASES = {
    "route route.json": SOLVING
    | SCHEDULER
    | PROOF
    | BESIDE_AN_INSTANCE
    | ROUTING
    | {
        "--method greedy --start result.json": sets(lambda settings: bool(settings.start), True),
        "--polish 0.01": sets(lambda settings: settings.polish, 0.01),
        "--qasm out.qasm": writes("out.qasm", "swap"),
        "--model reversal --pulses out.json": writes("out.json"),
    },
    "route --graph path:3 --targets 2,1,0": ROUTING,
    "route --targets 2,1,0": GRAPH,
    "route library:route/grid:3x3/depth/0 --method greedy": {"--objective swaps": prints("^swaps")},
    "route --graph grid:2x2 --targets reversal --method cartesian": {
        "--factor-routers star,greedy": sets(lambda s: s.factor_routers, ("star", "greedy"))
    },
    "route --graph barbell:2 --targets reversal --model hamiltonian --method heuristic": {
        "--qasm out.qasm": refused("not a circuit"),
        "--proof proof": writes("proof/proof.json", "simple bound"),
    },
    "map map.json": MAPPING
    | {"--graph cycle:3": refused("map.json"), "--graph-format edges": refused("--graph names")},
    "map two.qasm --graph path:2": SOLVING
    | SCHEDULER
    | PROOF
    | {"--qasm out.qasm": writes("out.qasm")},
    "map c.qasm --graph path:3": MAPPING,
    "map two.qasm": GRAPH,
    "grade two.qasm two.qasm": GRAPH,
    "grade two.qasm two.qasm --graph path:2": ONE_RUN
    | PROOF
    | {
        "--objective gates": prints("its cost: gates 1"),
        "--commute -o out.json": writes("out.json", '"commute": true'),
        "--spare-qubits 0 -o out.json": writes("out.json", '"spare_qubits": 0'),
        "--initial-layout 1,0": exits(1),
        "--final-layout 1,0": exits(1),
        "--qasm out.qasm": writes("out.qasm", "q[1]"),
    },
    "certify c.qasm --graph path:3 --method sabre": CIRCUITS
    | {
        "--method randomized": prints("overall ratio"),
        "--commute --witness out.json": writes("out.json", '"commute": true'),
        "--witness out.qasm --search 2": writes("out.qasm", "OPENQASM"),
        "--optima optima.jsonl": writes("optima.jsonl", '"optimum"'),
    },
    "batch c.qasm -o runs.jsonl --method sabre": GRAPH | {"--commute": exits(5)},
    "batch c.qasm -o runs.jsonl --graph path:3 --method sabre": CIRCUITS
    | {
        "--commute": writes("runs.jsonl", '"commute": true'),
        "--spare-qubits 0": writes("runs.jsonl", '"spare_qubits": 0'),
    },
    "paths paths.json": SOLVING | PROOF | PATHS | {"--random 2x2": refused("not both")},
    "paths --random 2x2": PATHS,
    "surface two.qasm": SOLVING
    | PROOF
    | {"--place": prints("any slots"), "--place --method edpc": refused("choose slots")},
    "transpose 01 11": SOLVING
    | PROOF
    | {
        "--cycles (00,01)": refused("one of"),
        "--table 0:1,1:0": refused("one of"),
        "--oracle 1": refused("one of"),
        "--ancillas 2 -o out.json": writes("out.json", '"ancillas": 2'),
        "--lowering paired --json": noted("--lowering"),
    },
    "transpose 011 111": {"--lowering standard --qasm out.qasm": writes("out.qasm", "tdg")},
    "transpose": {
        "--cycles (00,01)": prints("2 qubits"),
        "--table 0:1,1:0": prints("1 qubit"),
        "--oracle 11": prints("3 qubits"),
    },
    "compare route.json": RUNNING
    | {"--proof proof": writes("proof/swap/proof.json")}
    | VERBOSE
    | METHOD
    | BESIDE_AN_INSTANCE
    | {"--ancillas 3 -o out.json": writes("out.json", '"ancillas": 3')},
    "trade-off route.json": ONE_RUN
    | BESIDE_AN_INSTANCE
    | {"--method sat": refused("takes auto"), "--proof proof": writes("proof/point-1/proof.json")},
    "worst-case --graph path:3": SOLVING | SCHEDULER | PROOF | MODELS,
    "worst-case": GRAPH,
    "bounds --graph path:2": RUNNING,
    "bounds": GRAPH,
    "certify --method odd-even": GRAPH,
    "certify --graph path:3": {"--method greedy": prints("for greedy")},
    "certify --graph path:3 --method rustworkx": {
        "--model reversal": refused("swap model only"),
        "--problem map": refused("swap model only"),
        "--targets reversal --samples all": refused("can only be sampled"),
    },
    "certify --graph path:3 --method odd-even": RUNNING
    | MODELS
    | {
        "--problem map": refused("is for route"),
        "--samples 2": prints("sample of 2"),
        "--samples 2 --search 3": prints("3 searched"),
        "--search 3": noted("search"),
        "--targets reversal --samples 1": prints("of the kind reversal"),
        "--size 4": noted("size"),
        "--commute": noted("commute"),
        "--guarantee 0.5": exits(1),
        "--witness out.json": writes("out.json", "targets"),
        "--model teleport --targets partial:2 --samples 1 --instance-limit 70": sets(
            lambda settings: settings.clock.limit, 7
        ),
        "--scheduler elsewhere": refused("sent to elsewhere"),
    },
    "certify route.json --method odd-even": MODELS
    | {
        "--graph path:3": exits(0),
        "--graph cycle:3": refused("another graph"),
        "--graph-format edges": refused("--graph names"),
        "--problem paths": refused("not for 'paths'"),
        "--targets random": refused("not both"),
        "--size 4": noted("size"),
        "--samples 1 --search 3": noted("search"),
    },
    "certify map.json --method heuristic": NOT_ROUTING
    | {"--objective depth": prints(": depth"), "--ancillas 3": noted("ancillas")},
    "certify paths.json --method heuristic": {
        "--objective max-set": prints("max-set"),
        "--graph grid:2x2": exits(0),
        "--graph grid:2x3": refused("another graph"),
    },
    "certify --graph path:3 --problem map --method heuristic --samples 1": NOT_ROUTING
    | {"--size 2": prints("of 2 CNOTs"), "--targets random": noted("targets")},
    "certify --graph grid:1x2 --method colouring": NOT_ROUTING
    | {"--size 2": noted("size"), "--ancillas 3": noted("ancillas")},
    "certify --method gray-code --size 1": NOT_ROUTING
    | {
        "--graph path:3": noted("graph"),
        "--objective depth": refused("objective"),
        "--ancillas 1": prints("with 1 ancillas"),
    },
    "batch route.json -o runs.jsonl": AS_JSON
    | {
        "--method odd-even": writes("runs.jsonl", '"method": "odd-even"'),
        "--csv out.csv": writes("out.csv", "route.json"),
        "bad.json --strict": exits(5),
        "--objective gates": noted("objective"),
        "--scheduler elsewhere": refused("sent to elsewhere"),
    }
    | {words: check for words, check in (RUNNING | MEMORY).items() if "json" not in words},
    "batch bad.json route.json": {
        "-o runs.jsonl": writes("runs.jsonl"),
        "-o failed.jsonl --retry-failed": writes("failed.jsonl", '"result"'),
    },
    "verify result.json": AS_JSON
    | {
        "--proof missing": refused("missing"),
        "--checker drup": refused("needs a proof"),
    },
    "prove result.json": PROOF,
    "prove result.json --proof proof": AS_JSON | {"--time-limit 0": exits(3)},
    "read-model route.json answer.txt": {"--value 4": refused("does not satisfy")},
    "read-model route.json answer.txt --value 3": AS_JSON | {"-o out.json": writes("out.json")},
    "draw result.json": {
        "-o out.html": writes("out.html"),
        "-o out.html --kind circuit": refused("circuit"),
        "-o out.html --model swap": refused("only a comparison"),
        "-o out.html --max-depth 3": refused("only a trade-off"),
    },
    "export route.json": {"--value 3 -o out.cnf": writes("out.cnf", "p cnf")},
    "methods": AS_JSON,
    "graphs": AS_JSON,
    "library route/falcon16": AS_JSON,
}


class Trial:
    """One case, run. `settings` has those of every run that it made."""

    def __init__(self, run, command, words, caplog, settings):
        self.status, self.printed, self.complaint = run(f"{command} {words}")
        self.notes, self.settings = caplog.text, settings
        self.without = lambda: run(command)[1]


@pytest.fixture
def files(run):
    for name, content in FILES.items():
        Path(name).write_text(content if isinstance(content, str) else json.dumps(content))
    optroute.save(optroute.route("route.json", method="odd-even"), "result.json")
    Path("answer.txt").write_text(" ".join(map(str, model_of(optroute.to_dimacs("route.json", 3)))))


@pytest.fixture
def settings(monkeypatch):
    made, make = [], Settings.__init__

    def making(self, *arguments, **fields):
        make(self, *arguments, **fields)
        made.append(self)

    monkeypatch.setattr(Settings, "__init__", making)
    return made


@pytest.fixture(autouse=True)
def tasks_in_this_process(monkeypatch):
    """There `settings` sees them. No cluster is called."""

    class InTurn(list):
        def submit(self, ticket, function, *arguments):
            self.append(pools.Reply(ticket, function(*arguments), None))

        def reply(self):
            return self.pop(0)

        def close(self):
            pass

    def no_cluster(scheduler):
        raise optroute.InputError(f"sent to {scheduler}")

    monkeypatch.setattr(
        workers, "pools", SimpleNamespace(pool_of=lambda _, to: no_cluster(to) if to else InTurn())
    )
    monkeypatch.setattr(pools, "Cluster", no_cluster)
    monkeypatch.setattr("optroute.studies.batches.leave_out_start_up", lambda: None)


def record_a_failure(monkeypatch):
    def out_of_memory(*_, **__):
        raise MemoryError

    with monkeypatch.context() as patched:
        patched.setattr("optroute.studies.batches.solve_instance", out_of_memory)
        optroute.batch("route.json", "failed.jsonl")


@pytest.mark.parametrize(("command", "words"), [(c, w) for c in CASES for w in CASES[c]])
def test_an_option_is_obeyed_refused_or_noted(
    run, files, settings, caplog, monkeypatch, command, words
):
    if "failed.jsonl" in words:
        record_a_failure(monkeypatch)
    CASES[command][words](Trial(run, command, words, caplog, settings))


def test_every_option_has_a_case():
    tried = defaultdict(set)
    for command, cases in CASES.items():
        tried[command.split()[0]].update(" ".join(cases).split())
    untried = [
        f"{name} {option.opts[0]}"
        for name, command in COMMANDS.items()
        for option in command.params
        if option.opts[0].startswith("-") and not tried[name] & set(option.opts)
    ]
    assert untried == []


# Arguments that go by another name on the command line, or that only a program can give.
OTHERWISE = {"progress", "rows", "cols", "pairs", "methods", "summary", "folder"}
FUNCTIONS = {"prove": "write_proof", "read-model": "from_model"}


@pytest.mark.parametrize("name", [n for n in COMMANDS if n != "export"])
def test_every_argument_of_a_function_is_an_option_and_so_has_a_case(name):
    function = getattr(optroute, FUNCTIONS.get(name, name.replace("-", "_")))
    arguments = set(inspect.signature(function).parameters)
    assert arguments - {option.name for option in COMMANDS[name].params} <= OTHERWISE


@pytest.mark.parametrize(
    ("options", "asked"),
    [
        ({}, ("teleport", "rounds", 3)),
        ({"ancillas": 4}, ("teleport", "rounds", 4)),
        ({"model": "swap", "objective": "swaps"}, ("swap", "swaps", None)),
    ],
)
def test_arguments_replace_those_of_a_worst_case_instance(options, asked):
    given = optroute.WorstCaseInstance(optroute.load_graph("path:3"), "teleport", ancillas=3)
    found = optroute.worst_case(given, **options).instance
    assert (found.model, found.objective, found.ancillas) == asked


def test_certify_obeys_the_objective_beside_an_instance():
    instance = {"graph": "grid:3x3", "targets": [8, 7, 6, 5, 4, 3, 2, 1, 0]}
    found = optroute.certify(None, "token-swapping", objective="swaps", instances=[instance])
    assert (found.witness.objective, found.witness_optimum) == ("swaps", 16)


def test_workers_that_cannot_be_used_are_noted(files, caplog):
    optroute.certify("path:2", lambda graph, targets: [(0, 1)] * targets[0], workers=2)
    with pytest.raises(optroute.InputError, match="sent to"):
        optroute.batch("route.json", "runs.jsonl", workers=2, scheduler="elsewhere")
    assert caplog.text.count("workers has no effect") == 2
