import pytest

from fishproj.tables.pit_codes import read_pit_code


@pytest.mark.parametrize(
    ("entered", "code"),
    [
        ("985.121030333183", "3D9.1C2DF852FF"),
        ("989001040497441", "3DD.003E04BB21"),
        ("900_118001865262", "384.1B7975922E"),
        ("B982091062594274", "3D6.1533C0EAE2"),
        (" 3d9.1c2df852ff\n", "3D9.1C2DF852FF"),
        ("3DD003E04BB21", "3DD.003E04BB21"),
        ("8000E1349EA83640", "384.349EA83640"),
        ("900_226000123456", "384.349EA83640"),
        ("900226000123456.0", "384.349EA83640"),
        ("384.1234567890", "384.1234567890"),
        ("1F1-16C-1054", "1F116C1054"),
        ("003E214807", "003E214807"),
    ],
)
def test_every_notation_gives_one_code(entered, code):
    assert read_pit_code(entered).code == code


def test_a_lost_last_zero_is_put_back_with_a_warning():
    read = read_pit_code("985.12102977403")

    assert read.code == "3D9.1C2DEFCACE"
    assert read.warning


@pytest.mark.parametrize("whole", ["900.226000123400", "989.001040497000"])
def test_so_are_two_or_three(whole):
    read = read_pit_code(whole.rstrip("0"))

    assert read.code == read_pit_code(whole).code
    assert read.warning


def test_a_test_tag_is_known():
    assert read_pit_code("999.000000007425").is_test_tag


@pytest.mark.parametrize(
    ("entered", "reason"),
    [
        ("9.85121E+14", "beyond repair"),
        ("985.1210298", "beyond repair"),
        ("..........", "voided"),
        ("985.999999999999", "too large"),
        ("12", "not a PIT"),
    ],
)
def test_what_is_no_code_is_refused_with_its_reason(entered, reason):
    with pytest.raises(ValueError, match=reason):
        read_pit_code(entered)
