"""The names that OpenQASM reserves, and how a name that it cannot hold is written.

The writer and the verifier both go by these rules.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


KEYWORDS = {
    2: _words("OPENQASM barrier creg gate if include measure opaque qreg reset"),
    3: _words(
        """OPENQASM angle array barrier bit bool box break cal case complex const continue creg
        ctrl def default defcal defcalgrammar delay duration durationof else end extern false float
        for gate gphase if im in include input int inv let measure mutable negctrl nop output pow
        pragma qreg qubit readonly reset return sizeof stretch switch true uint void while"""
    ),
}
_IN_BOTH = "ccx ch cp crx cry crz cswap cu cx cy cz h id p rx ry rz s sdg swap sx t tdg u1 u2 u3"
# Qiskit's qelib1.inc, which is longer than the first one, and stdgates.inc.
LIBRARY = {
    2: _words(f"{_IN_BOTH} x y z c3sqrtx c3x c4x csx cu1 cu3 rc3x rccx rxx rzz sxdg u u0"),
    3: _words(f"{_IN_BOTH} x y z CX cphase phase"),
}
_BUILT_IN = {
    2: _words("U CX pi acos asin atan cos delay exp ln sin sqrt tan"),
    3: _words("U pi π tau τ euler ℇ"),
}
RESERVED = {
    version: KEYWORDS[version] | LIBRARY[version] | _BUILT_IN[version] for version in (2, 3)
}
SINGLE_BITS = "optroute.single_bits"
"""In a circuit's metadata: the registers that were declared as `bit`, with no size."""
OUTPUTS = "optroute.outputs"
"""There too: the registers and variables that it reports, unless those are all of them."""
_LETTERS = ("Lu", "Ll", "Lt", "Lm", "Lo", "Nl")


def spelled(name: str) -> str:
    """The name with `_` for each character that an identifier of OpenQASM 3 cannot have.

    >>> spelled("θ[0]"), spelled("2nd")
    ('θ_0_', '_2nd')
    """
    kept = (c if c in "0123456789" or unicodedata.category(c) in _LETTERS else "_" for c in name)
    return re.sub(r"^(?=[0-9]|$)", "_", "".join(kept))


def fresh(name: str, taken: Collection[str]) -> str:
    """The name as it is spelled, with a number after it if that is taken."""
    found, number = (stem := spelled(name)), 0
    while found in taken:
        found = f"{stem}_{(number := number + 1)}"
    return found


def register_identifiers(names: Iterable[str], version: int) -> dict[str, str]:
    """The identifier of each classical register. Only a reserved or misspelled name changes."""
    names = sorted(names)
    found = {name: name for name in names if name == fresh(name, RESERVED[version])}
    taken = {*found, *RESERVED[version]}
    for name in names:
        if name not in found:
            found[name] = fresh(name, taken)
            taken.add(found[name])
    return found
