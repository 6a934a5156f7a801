"""What is noted of a fish or a carcass beside its size."""

from apps.imports.reading.table import Table
from apps.imports.values.glossary import meanings, read_words
from apps.surveys.models import Catch
from fishproj.tables.vocabulary import Field

SEX = Field("sex", "Sex", "{,fish,carcass}sex gender")
SEXES = meanings(
    female="female f hen femelle hembra weiblich weibchen rogner hunn hunnfisk hona",
    male="male m buck jack macho männlich männchen milchner hann hannfisk hane",
    unknown="immature juvenile i j",
)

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


def read_adipose_fins(table: Table) -> list[str]:
    """A yes under "adipose" may mean a fin or a clip, so the name must say which."""
    labels = {fin.value: str(fin.label) for fin in Catch.AdiposeFin}
    if "clipped" in table:
        return read_words(table, "clipped", CLIPS, labels)
    is_presence = "present" in table.column("adipose").casefold()
    flags = meanings(present="y yes true 1", absent="n no false 0") if is_presence else {}
    return read_words(table, "adipose", ADIPOSE_FINS | flags, labels)
