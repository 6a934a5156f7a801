"""What a column can hold, and the names that people give it. Each kind of record adds its own."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from fishproj.tables import languages, units
from fishproj.tables.sheet import squash
from fishproj.tables.units import Unit, Units


@dataclass(frozen=True)
class Field:
    """`synonyms` are listed best first. `{a,b}` stands for either, and a last `*` for any ending."""

    name: str
    label: str
    synonyms: str = ""
    units: Units = ()
    # Several columns may hold it, such as five wetted widths.
    many: bool = False

    @cached_property
    def _ranks(self) -> dict[str, int]:
        words = [word for pattern in self.synonyms.split() for word in _expand(pattern)]
        foreign = languages.HEADERS.get(self.name, "").split()
        words += [squash(word) for pattern in foreign for word in _expand(pattern)]
        return {word: rank for rank, word in reversed(list(enumerate(words)))}

    @cached_property
    def _beginnings(self) -> tuple[str, ...]:
        return tuple(word[:-1] for word in self._ranks if word.endswith("*"))

    @cached_property
    def _endings(self) -> list[tuple[str, Unit]]:
        pairs = [(spelling, unit) for unit in self.units for spelling in unit.spellings.split()]
        return sorted(pairs, key=lambda pair: -len(pair[0]))

    @cached_property
    def names(self) -> frozenset[str]:
        """Its synonyms, bare and with each unit."""
        endings = ["", *(spelling for spelling, _ in self._endings)]
        return frozenset(word + ending for word in self._ranks for ending in endings)

    def rank(self, heading: str) -> int | None:
        """How well a column's name fits: 0 is best, and None is not at all."""
        key = squash(heading)
        stems = [key, *(stem for stem, _ in self._without_unit(key))]
        if self.many:
            stems += [re.sub(r"\d+$", "", stem) for stem in stems]
        if ranks := [self._ranks[stem] for stem in stems if stem in self._ranks]:
            return min(ranks)
        return 10_000 if key.startswith(self._beginnings) else None

    def unit_in(self, heading: str) -> Unit | None:
        """The unit that a column's name states, also where a person mapped a name that we do not know."""
        key = re.sub(r"(?<=[a-z]{3})\d+$", "", squash(heading)) if self.many else squash(heading)
        for stem, unit in self._without_unit(key):
            if re.sub(r"\d+$", "", stem) in self._ranks or not stem:
                return unit
        words = [squash(word) for word in re.split(r"[\s_.,()\[\]]+", heading) if squash(word)]
        return next((unit for spelling, unit in self._endings if spelling in words[-1:]), None)

    def unit_named(self, text: str) -> Unit | None:
        return next((unit for spelling, unit in self._endings if spelling == squash(text)), None)

    def _without_unit(self, key: str) -> list[tuple[str, Unit]]:
        stems = [(key.removesuffix(ending), unit) for ending, unit in self._endings if key.endswith(ending)]
        return stems + [(stem.removesuffix("in"), unit) for stem, unit in stems if stem.endswith("in")]


def _expand(pattern: str) -> list[str]:
    pieces = re.split(r"\{(.*?)\}", pattern)
    options = [piece.split(",") if place % 2 else [piece] for place, piece in enumerate(pieces)]
    return ["".join(parts) for parts in product(*options)]


_NAMED = "{,name,id,code,no,number,num,nr,ref}"

RIVER = Field(
    "river",
    "River",
    f"{{river,stream,creek,waterbody,watercourse}}{_NAMED} {{water,tributary}}name gewasser riviere "
    "rio elv vattendrag",
)
SECTION = Field(
    "section", "Section", f"{{section,riversection,segment,sector}}{_NAMED} abschnitt troncon tramo"
)
SITE = Field(
    "site",
    "Site",
    f"{{site,station,samplesite,samplingsite,surveysite,reach,location,locality,local,unit,habitatunit,transect,"
    f"trap,plot,stn,loc}}{_NAMED} standort probestelle stelle sitio estacion stasjon lokal lokalitet",
)
LATITUDE = Field(
    "latitude", "Latitude", "{,decimal,site,start}{latitude,lat}{,dd,deg,wgs84,start} ycoord{start,} pointy"
)
LONGITUDE = Field(
    "longitude",
    "Longitude",
    "{,decimal,site,start}{longitude,lon,long,lng}{,dd,deg,wgs84,start} xcoord{start,} pointx",
)
RIVER_KM = Field("river_km", "River kilometre", "river{km,kilometre,kilometer,mile} rkm rm", units.KILOMETRES)
HABITAT = Field(
    "habitat", "Habitat", "habitat{,type,class,unittype} {unit,meso,mesohabitat}type mesohabitat stratum"
)
GRID = (
    Field(
        "easting",
        "Easting",
        "{,site,start,utm,gps}easting{,m,start} {,site}utm{e,x,east} ostkoordinat rechtswert",
    ),
    Field(
        "northing",
        "Northing",
        "{,site,start,utm,gps}northing{,m,start} {,site}utm{n,y,north} nordkoordinat hochwert",
    ),
    Field("grid", "UTM zone or EPSG code", "{,site}utm{zone,sone} epsg{,code} srid crs"),
    Field("datum", "The datum of a UTM position"),
    Field("grid_reference", "Grid reference", "{,site}{ngr,gridref,gridreference,osgridref,osgr} utm"),
)
PLACE = (RIVER, SECTION, SITE, LATITUDE, LONGITUDE, *GRID, HABITAT)

DATE = Field(
    "date",
    "Date",
    "{,survey,sample,sampling,visit,event,capture,catch,detection,scan,tagging,collection,collect,fishing,obs,observation,start}"
    "date{,time} date{sampled,fished,surveyed,caught,collected,ofsurvey,ofvisit,ofcapture,ddmmyyyy,mmddyyyy,"
    "yyyymmdd,ddmmyy,mmddyy} datum fecha dato timestamp",
)
YEAR = Field("year", "Year", "{,survey,sample}{year,yr} jahr annee ano ar")
MONTH = Field("month", "Month", "{,survey,sample}{month,mon,mo} monat mois mes")
DAY = Field("day", "Day of the month", "{,survey,sample}day jour dia")
WHEN = (DATE, YEAR, MONTH, DAY)

NOTES = Field("notes", "Notes", "{note,comment,remark}{s,} bemerkung{,en} remarques", many=True)
VISIT = (
    *PLACE,
    *WHEN,
    Field("survey", "Survey", "{survey,campaign}name survey campaign"),
    Field(
        "visit", "Visit's identifier", "{visit,transect,survey,samplingevent,event,sample}{id,key,code} visit"
    ),
    Field("occasion", "Occasion", "{occasion,round}{,no,number}"),
    Field(
        "crew", "Crew", "crew{,names,members} {observer,surveyor,operator,diver,snorkeler}{s,} personnel team"
    ),
    Field(
        "start_time", "Start time", "{,site,visit,survey}{start,begin,beg}time time{start,in,started} time"
    ),
    Field("end_time", "End time", "{,site,visit,survey}{end,stop,finish}time time{end,out,ended}"),
    Field(
        "site_length",
        "Length fished",
        "{site,reach,station,section,stream,transect,unit,sample,sampled,survey,fished,measuredreach}"
        "{length,len} length{fished,sampled,surveyed,ofsite,ofreach} distance{,fished,sampled} length",
        units.METRES,
    ),
    Field(
        "width",
        "Wetted width",
        "{,mean,avg,average,ave}{wetted,wet,,fished,site,stream,reach,channel,unit}width "
        "width{mean,avg} breite largeur",
        (*units.METRES[:3], units.SMALL_METRES[1]),
        many=True,
    ),
    Field(
        "area",
        "Area fished",
        "{,site,wetted,wet,fished,sample,sampled,surface,reach,survey,unit}area "
        "area{fished,sampled,surveyed} "
        "flache surface areal",
        units.SQUARE_METRES,
    ),
    Field(
        "covered",
        "Part of the site covered",
        "{part,percent,pct,proportion,fraction,share}{,of}{,the}{,site,reach}"
        "{covered,surveyed,sampled,fished} "
        "covered{,percent,pct} {survey,site,reach}coverage",
    ),
    Field("permit", "Permit", "{,research,collection}{permit,licence,license}{,no,number,id}"),
    Field("depth", "Mean depth", "{mean,avg,average}{,water}depth depth{mean,avg}", units.SMALL_METRES),
    Field("visibility", "Visibility", "{,water,underwater}visibility", units.SMALL_METRES),
    Field("turbidity", "Turbidity (NTU)", "{,beg,start}{turbidity,turb}{,ntu}"),
    Field("cancelled", "Why the visit was cancelled", "cancel{led,ed}{because,reason} samplingimpractical"),
    Field("temperature", "Water temperature", "{water,,stream,h2o}{temperature,temp} wtemp", units.CELSIUS),
    Field(
        "conductivity",
        "Conductivity (µS/cm)",
        "{,specific,water,sp}{conductivity,conductance,cond}{,uscm,us}",
    ),
)

SPECIES = Field(
    "species",
    "Species",
    "{scientific,latin,sci}name {,fish}species{,name,commonname} commonname "
    "{species,spp,sp,spec,fish}{code,id} "
    "taxon{,name,code,id} spp sp {,fisch}art espece especie",
)
LENGTH = Field(
    "length",
    "Fish length",
    "{,fish}{fork,total,standard,,body}{length,len} length{fork,total} {mef,meh,poh}{,length} fl tl sl lange "
    "longueur longitud lengde langd",
    units.MILLIMETRES,
)
WEIGHT = Field(
    "weight",
    "Fish weight",
    "{,fish,wet,body,mean,avg,average}{weight,wt,wgt,mass} gewicht poids peso vekt vikt",
    units.GRAMS,
)
LENGTH_KIND = Field(
    "length_kind", "Kind of length: fork, total or standard", "{length,len,measurement}{type,kind,method}"
)
COUNT = Field(
    "count",
    "Number of fish",
    "{,fish,catch}count catch {number,num,no,n,nr}{fish,offish,caught,captured,observed,seen,"
    "individuals,ofindividuals} fishcaught individualcount total{catch,count,fish,caught,number,num} "
    "n number num no quantity qty caught individuals abundance tally freq frequency anzahl "
    "nombre effectif antall antal "
    "cantidad {,n,no,number}measured total",
)
TAG = Field("tag", "Tag", "{hextag,hex,pittag,pit,tag,floytag,floy,anchortag}{,id,code,no,number,num,1}")
PASS = Field(
    "pass",
    "Pass",
    "{pass,efpass,run,shock,sweep,haul,dive,removal,depletion}{,no,number,num,nr} "
    "{haulnumberpass,haulpass}{,no,number} passid durchgang passage "
    "pasada omgang runde fiske",
)
HISTORY = Field("history", "Capture history", "{capture,encounter,}history ch eh")
DISCHARGE = Field(
    "discharge",
    "Discharge",
    "{,mean,daily,dailymean}{discharge,flow,streamflow,q} abfluss debit",
    units.CUBIC_METRES_A_SECOND,
    many=True,
)
STAGE = Field("stage", "Stage", "stage {gage,gauge}height {water,}level", units.SMALL_METRES, many=True)
