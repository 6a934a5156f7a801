"""What the name of a stratum says of its habitat."""

import re

_UNITS = frozenset({"pool", "riffle", "run", "glide", "cascade", "rapid", "backwater", "flatwater"})
_BANKS = frozenset({"bank", "shore", "shoreline", "margin"})


def _words(name: str) -> set[str]:
    return {word.removesuffix("s") or word for word in re.findall(r"\w+", name.casefold())}


def same_name(name: str, habitat: str) -> bool:
    return bool(habitat) and _words(name) == _words(habitat)


def takes_in(name: str, habitat: str) -> bool:
    """A pool belongs in "Pools and glides", and a scour pool in "Pools"."""
    named, own = _words(name), _words(habitat)
    return bool(named and own) and (own <= named or named <= own)


def names_a_unit(name: str) -> bool:
    return bool(_words(name) & _UNITS)


def names_a_bank(name: str) -> bool:
    return bool(_words(name) & _BANKS)
