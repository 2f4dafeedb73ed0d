"""The witnesses of the simple bounds on permuting basis states."""

from collections.abc import Iterator

from optroute.prove.jobs import Job
from optroute.verify.claims import Json


def witnesses(job: Job) -> Iterator[Json]:
    yield {"kind": "changed bits"}
    for qubit in range(job.problem.qubits):
        yield {"kind": "degree", "qubit": qubit}
