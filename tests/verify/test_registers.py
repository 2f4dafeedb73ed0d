import pytest

from optroute._errors import VerificationError
from optroute.formats.mapping.reading import from_text
from optroute.verify.mapping.registers import check_registers

TWO, THREE = "OPENQASM 2.0; ", "OPENQASM 3.0; "


def check(original, mapped, as_released=False):
    first, second = (from_text(text, "x", False, as_released) for text in (original, mapped))
    check_registers(first, second, as_released)


@pytest.mark.parametrize("as_released", [False, True])
@pytest.mark.parametrize(
    ("original", "mapped"),
    [
        ("creg a[1]; creg b[1];", "creg b[1]; creg a[1];"),
        ("creg a[1]; creg a_1[1];", "creg a_1[1]; creg a[1];"),
        ("creg a[1]; creg b[2];", "creg a[2]; creg b[1];"),
        ("creg a[1]; creg b[1];", "creg a[2];"),
        ("creg a[2];", "creg other[2];"),
    ],
)
def test_other_names_or_bits_are_rejected(original, mapped, as_released):
    check(TWO + original, TWO + original, as_released)
    with pytest.raises(VerificationError, match=r"classical register '[ab]"):
        check(TWO + original, TWO + mapped, as_released)


def test_only_a_reserved_name_may_change():
    check(TWO + "creg t[1]; creg t_1[1];", TWO + "creg t_2[1]; creg t_1[1];")
    with pytest.raises(VerificationError, match="'c'"):
        check(TWO + "creg c[1];", TWO + "creg c_1[1];")


def test_a_register_may_not_become_an_alias():
    with pytest.raises(VerificationError, match="'c'"):
        check(THREE + "bit[2] c;", THREE + "bit[2] other; let c = other[0:1];")


def test_the_first_releases_names_stand_in_its_results():
    original, mapped = "bit flag; bit[1] b; bit[2] S;", "bit[1] b; bit[1] b_1; bit[2] esc_S;"
    check(THREE + original, THREE + mapped, as_released=True)
    with pytest.raises(VerificationError):
        check(THREE + original, THREE + mapped)
