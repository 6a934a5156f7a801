"""PIT tag codes, in the notations that readers, registries and spreadsheets give them."""

import re
from dataclasses import dataclass

VOIDED = "." * 10
TEST_PREFIX = "3E7."
_LARGEST_MAKER, _LARGEST_NUMBER = 0x3FF, 0x3FFFFFFFFF
_HEX = re.compile(r"([0-9A-F]{3})[._ ]?([0-9A-F]{10})")
_DECIMAL = re.compile(r"[A-Z]? ?(\d{3})[._ ]?(\d{12})(?:\.0)?", re.ASCII)
# All 64 bits, as the tag sends them: 16 of flags, the maker's 10 and the number's 38.
_RAW = re.compile(r"800[01][._ ]?([0-9A-F]{12})")
# With ten digits after the point, a maker below 400 is hex.
_LOST_ZEROS = re.compile(r"(\d{3})\.(\d{11})|([4-9]\d\d)\.(\d{9,10})", re.ASCII)
# A spreadsheet that saves 985.121029774030 as it shows it writes 985.1210298.
_RUINED = re.compile(r"\d([.,]\d+)?E[+-]\d+|\d[.,]\d+E\d+|9\d\d[.,]\d{6,8}")
_OLD = re.compile(r"[0-9A-F]{10}")


@dataclass(frozen=True)
class PitCode:
    """`code` is upper-case hex: `3D9.1C2DF852FF`, or ten characters with no maker's prefix."""

    code: str
    warning: str = ""

    @property
    def is_test_tag(self) -> bool:
        return self.code.startswith(TEST_PREFIX)


def read_pit_code(entered: str) -> PitCode:
    """Raises ValueError, with the reason, for text that is no tag's code. It never invents a prefix."""
    text = entered.strip().upper()
    if text == VOIDED:
        raise ValueError("ten dots stand for a voided code, not for a fish.")
    if _RUINED.fullmatch(text):
        raise ValueError("a spreadsheet has rounded this tag code beyond repair. Format the column as text.")
    if match := _DECIMAL.fullmatch(text):
        return PitCode(_iso(int(match[1]), int(match[2])))
    if match := _LOST_ZEROS.fullmatch(text):
        warning = "A spreadsheet seems to have dropped this code's last zeros, which were put back."
        maker, number = filter(None, match.groups())
        return PitCode(_iso(int(maker), int(number.ljust(12, "0"))), warning)
    if match := _RAW.fullmatch(text):
        return PitCode(_iso(*divmod(int(match[1], 16), _LARGEST_NUMBER + 1)))
    if match := _HEX.fullmatch(text):
        return PitCode(_iso(int(match[1], 16), int(match[2], 16)))
    if _OLD.fullmatch(bare := re.sub(r"[- ]", "", text)):
        return PitCode(bare)
    raise ValueError("this is not a PIT code, which is like 3D9.1C2DF852FF or 985.121030333183.")


def _iso(maker: int, number: int) -> str:
    if maker > _LARGEST_MAKER or number > _LARGEST_NUMBER:
        raise ValueError("this is too large for a PIT code. Check it against the reader.")
    return f"{maker:03X}.{number:010X}"
