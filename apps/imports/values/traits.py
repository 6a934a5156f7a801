"""What is noted of a fish or a carcass beside its size."""

from apps.imports.reading.table import Table
from apps.surveys.models import Catch
from fishproj.tables.vocabulary import Field


def meanings(**words: str) -> dict[str, str]:
    """Each value, by the words that files write for it. Those under `unknown` stand for no value."""
    words["unknown"] = (
        f"unknown unk u und undetermined indeterminate notrecorded notchecked {words.get('unknown', '')}"
    )
    return {
        word: "" if value == "unknown" else value
        for value, listed in words.items()
        for word in listed.split()
    }


SEX = Field("sex", "Sex", "{,fish,carcass}sex gender")
SEXES = meanings(female="female f hen", male="male m buck jack", unknown="immature juvenile i j")

ADIPOSE = Field("adipose", "Adipose fin: present or absent", "adipose{,fin}{,status,present} adfin")
ADIPOSE_FINS = meanings(
    present="present p intact unclipped notclipped",
    absent="absent a clipped missing ad adclip",
    partial="partial",
)
CLIPPED = Field("clipped", "Adipose fin: whether clipped", "{ad,adipose,adiposefin}{clip,clipped}")
CLIPS = (
    ADIPOSE_FINS
    | dict.fromkeys(("y", "yes", "true", "1", "x"), Catch.AdiposeFin.ABSENT.value)
    | dict.fromkeys(("n", "no", "false", "0"), Catch.AdiposeFin.PRESENT.value)
)

SAMPLE = Field(
    "sample",
    "Sample's envelope or vial",
    "{scale,scales,otolith,finray,envelope,vial,agesample}"
    "{,sample,card,envelope}{id,no,number,label} envelope",
)


def read_adipose_fins(table: Table) -> list[str | None]:
    """A yes under "adipose" may mean a fin or a clip, so the name must say which."""
    if "clipped" in table:
        return table.choices("clipped", CLIPS)
    is_presence = "present" in table.column("adipose").casefold()
    return table.choices(
        "adipose",
        ADIPOSE_FINS | (meanings(present="y yes true 1", absent="n no false 0") if is_presence else {}),
    )
