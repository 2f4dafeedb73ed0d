"""Programs that start with an empty cache."""

import math
import os
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.synthesis import synth_qft_full

from optroute._compiling.forecasts import expecting, in_force
from optroute._compiling.progress import Reporter, Timing, seconds_left
from optroute._kernels import interpret_for

DISTANCES = """
import optroute
from optroute._standstill import compilation_seconds
from optroute.graphs.shortest.distances import _search
print(optroute.load_graph('path:3')._plain.distances[0, 2], compilation_seconds() > 0)
print('loaded' if _search.dispatcher.stats.cache_hits else 'compiled here')
"""
PLUGINS = """
from qiskit import transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.synthesis import synth_qft_full
device = GenericBackendV2(12, coupling_map=[[v, v + 1] for v in range(11)], seed=1)
circuit = synth_qft_full({qubits})
circuit.measure_all()
options = dict(layout_method="optroute", routing_method="optroute", seed_transpiler=5)
text = str(transpile(circuit, device, optimization_level={level}, **options))
"""


def start(cache, *arguments):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONIOENCODING": "utf-8"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *arguments], env=environment, text=True, **pipes)


def compiled_in(cache):
    return sorted(file.name.partition("-")[0] for file in cache.rglob("*.nbc"))


def test_another_process_compiles_once_and_off_the_clock(tmp_path):
    first, notes = start(tmp_path, "-c", DISTANCES).communicate()
    assert first == "2 True\nloaded\n" and compiled_in(tmp_path) == ["distances._search"]
    assert re.match(r"optroute: compiling inner loops, about \d+ s;", notes)
    assert start(tmp_path, "-c", DISTANCES).communicate() == ("2 False\nloaded\n", "")


def test_the_caller_compiles_if_no_process_starts(tmp_path):
    script = f"import sys; sys.executable = {str(tmp_path / 'missing')!r}\n{DISTANCES}"
    assert start(tmp_path, "-c", script).communicate()[0] == "2 True\ncompiled here\n"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such locks")
def test_a_kernel_that_another_program_compiles_is_left_to_it():
    from optroute._compiling.catalogue import compilations_of
    from optroute._compiling.pool import _Task

    (compilation,) = compilations_of("graphs.shortest.distances._transpose")
    one, other = _Task(compilation), _Task(compilation)
    assert one.claim() and not other.claim()
    one.end()
    assert other.claim()
    other.end()


@pytest.mark.parametrize("level", [2, 3])
def test_two_qubits_compile_nothing_and_get_the_same_circuit(tmp_path, level):
    script, warm = PLUGINS.format(qubits=2, level=level), {}
    unhurried = "from optroute._compiling import loading; loading._UNCOMPILED_SECONDS = 600"
    cold = start(tmp_path, "-W", "error::RuntimeWarning", "-c", f"{unhurried}{script}print(text)")
    exec(script, warm)
    assert cold.communicate() == (warm["text"] + "\n", "") and not compiled_in(tmp_path)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_small_circuit_with_swaps_is_the_same_uncompiled():
    device = GenericBackendV2(6, coupling_map=[[v, v + 1] for v in range(5)], seed=1)
    circuit = QuantumCircuit(4).compose(synth_qft_full(4))
    circuit.measure_all()
    options = {"layout_method": "optroute", "routing_method": "optroute", "seed_transpiler": 5}
    compiled = transpile(circuit, device, optimization_level=1, **options)
    interpret_for(math.inf)
    assert transpile(circuit, device, optimization_level=1, **options) == compiled


IN_A_LANE = """
import optroute.solve.mapping.ledger as ledger
ledger.simple_bounds = lambda skeleton: []
ledger.MappingLedger.fewest_swaps = 1
"""


@pytest.mark.parametrize("prelude", ["", IN_A_LANE], ids=["main thread", "lane"])
def test_ctrl_c_does_not_wait_for_the_compiler(tmp_path, prelude):
    running = start(tmp_path, "-c", prelude + PLUGINS.format(qubits=8, level=2))
    assert "compiling inner loops" in running.stderr.readline()
    running.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in running.communicate()[1]
    assert "beam.search" not in compiled_in(tmp_path)


WARM_UP = """
from optroute._compiling import catalogue
from optroute.cli.main import main
kept = {"graphs.shortest.distances._search", "checker.graphs._relax_arcs"}
for name in set(catalogue.listed()) - kept:
    del catalogue.listed()[name]
main(["warm-up"])
"""


def test_warm_up_leaves_nothing_to_compile(tmp_path):
    assert "2 of them" in start(tmp_path, "-c", WARM_UP).communicate()[0]
    assert compiled_in(tmp_path) == ["distances._search", "graphs._relax_arcs"]
    assert start(tmp_path, "-c", DISTANCES).communicate() == ("2 False\nloaded\n", "")


def test_warm_up_says_if_it_cannot_write(tmp_path):
    refusing = (
        "import os, sys\ndef refuse(*_): raise OSError\nos.replace, sys.executable = refuse, '/'"
    )
    running = start(tmp_path, "-c", refusing + WARM_UP)
    assert "NUMBA_CACHE_DIR can name another" in running.communicate()[1]
    assert running.returncode == 2


def test_a_forecast_stays_in_its_thread():
    with expecting(list), ThreadPoolExecutor() as pool:
        assert in_force() == (list,) and pool.submit(in_force).result() == ()


FORKING = """
import os, time
from optroute._standstill import compilation_seconds, standstill
standstill.start()
if os.fork():
    os.wait()
else:
    before = compilation_seconds()
    time.sleep(0.01)
    print(compilation_seconds() - before)
"""


def test_clocks_run_in_a_process_forked_during_a_compilation(tmp_path):
    assert start(tmp_path, "-c", FORKING).communicate()[0] == "0.0\n"


def test_the_estimate_follows_the_longest_loop_the_cores_and_the_pace():
    assert seconds_left([Timing(9), Timing(2), Timing(2)], 2, 100.0) == 9
    assert seconds_left([Timing(3)] * 4, 2, 100.0) == 6
    assert seconds_left([Timing(9, started=96.0)], 2, 100.0) == 5
    assert seconds_left([Timing(5, started=80.0, ended=95.0), Timing(4)], 2, 100.0) == 8


def test_progress_is_noted_every_few_seconds(monkeypatch, caplog):
    reporter, timings = Reporter(), [Timing(1, 100.0, 101.0), Timing(10, 100.0)]
    moments = iter([101.0, 102.0, 104.0, 105.0, 109.5])
    clock = SimpleNamespace(monotonic=lambda: next(moments))
    monkeypatch.setattr("optroute._compiling.progress.time", clock)
    for _ in range(5):
        reporter.report(timings, 2)
    assert len(caplog.messages) == 2 and "about 10 s;" in caplog.messages[0]
    assert caplog.messages[1] == "optroute: compiling: 1 of 2 loops done, about 6 s left"


def test_a_later_step_announces_its_own_loops(monkeypatch, caplog):
    monkeypatch.setattr("optroute._compiling.progress.time", SimpleNamespace(monotonic=lambda: 9.0))
    reporter, first = Reporter(), Timing(1)
    for timings in ([first], [Timing(0.5)], [Timing(4), Timing(3)]):
        reporter.report(timings, 2)
    assert caplog.messages[1:] == ["optroute: compiling 2 more loops for another step, about 4 s"]
