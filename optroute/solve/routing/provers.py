"""The exact methods for swaps, other than SAT."""

from optroute.encodings import cpsat, flows, mip, search
from optroute.solve.provers import Prover, in_child
from optroute.solve.routing.searcher import Searcher

CPSAT = in_child("cpsat", cpsat.decide, flows.memory_needed)
MIP = in_child("mip", mip.decide, flows.memory_needed)
SEARCH = Prover("search", search.memory_needed, lambda ledger, stop: Searcher(ledger).climb(stop))
