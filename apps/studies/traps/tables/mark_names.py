"""Whether a clip or dye that one crew saw may be the one that another gave."""

import re
from typing import NamedTuple

from apps.marks.models import Mark

_SAYS_NOTHING = {"clip", "clipped", "dye", "dyed", "fin", "mark", "marked", "unknown"}
# In "a clip" it says nothing, but "A" and "B" are two marks.
_ARTICLE = re.compile(r"^a (?=clip|dye|fin|mark)")
_OF_A_HATCHERY = re.compile(r"ad|adip\w*|ad(clip|fin)\w*|hatch\w*|cwt")


class MarkName(NamedTuple):
    """A batch mark's kind, and the words of its name and colour, as crews put either in either box."""

    kind: str
    words: tuple[str, ...]

    @classmethod
    def of(cls, mark: Mark) -> "MarkName":
        return cls.read(f"{mark.code} {mark.colour}", mark.kind)

    @classmethod
    def read(cls, text: str, kind: str = "") -> "MarkName":
        words = dict.fromkeys(re.findall(r"[^\W_]+", _ARTICLE.sub("", text.casefold())))
        return cls(kind, tuple(word for word in words if word not in _SAYS_NOTHING))

    def __str__(self) -> str:
        return f"“{' '.join(self.words)}”" if self.words else f"a {self.kind} with no name"

    @property
    def is_hatchery_mark(self) -> bool:
        return bool(self.words) and all(map(_OF_A_HATCHERY.fullmatch, self.words))

    def may_be(self, other: "MarkName") -> bool:
        """One says less than the other, or says it shorter, and nothing against it."""
        if self.is_hatchery_mark or other.is_hatchery_mark:
            return self.is_hatchery_mark == other.is_hatchery_mark
        if self.kind != other.kind and not (self.words and other.words):
            return False
        return self._abbreviates(other) or other._abbreviates(self)

    def _abbreviates(self, other: "MarkName") -> bool:
        initials = "".join(word[0] for word in other.words if word.isalpha())
        return all(
            word in other.words
            or (word.isalpha() and any(full.startswith(word) for full in other.words))
            or (len(word) > 1 and (word in initials or word == f"{initials}{other.kind[:1]}"))
            for word in self.words
        )
