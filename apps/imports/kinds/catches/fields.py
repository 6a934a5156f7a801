"""The columns of tables of passes and fish."""

from apps.imports.matching import ageing
from apps.imports.values import traits
from fishproj.tables import units, vocabulary
from fishproj.tables.vocabulary import Field

SPREAD = Field("spread", "Number of fish of the pass, species or class that it names", many=True)

FIELDS = (
    *vocabulary.VISIT,
    vocabulary.PASS,
    Field(
        "passes",
        "Number of passes made",
        "{ef,total,}{pass,run}count {n,no,num,number,total,}{,of}{passes,runs} npass",
    ),
    Field("pass_status", "Whether the pass was completed", "{pass,run}status"),
    Field(
        "method", "Method or gear", "{sampling,capture,survey,fishing,}{method,gear}{,type,code} samplertype"
    ),
    Field(
        "seconds",
        "Shocker-on time",
        "{ef,shock,shocker,shocking,electrofishing,shockeron}{seconds,time,effort} seconds secs",
        units.SECONDS,
    ),
    Field(
        "effort",
        "Time fished",
        "{,fishing,trap}{effort,duration} {soak,fishing}time {hours,time}fished hours",
        (*units.HOURS, units.Unit("s", "seconds", "s sec secs seconds", 1 / 3600)),
    ),
    Field("volts", "Voltage", "{,initial,ef}{voltage,volts}{,v}"),
    Field("hertz", "Frequency (Hz)", "{pulse,initial,ef,}frequencyhz {pulse,initial,ef}frequency hertz hz"),
    Field("duty_cycle", "Duty cycle (%)", "{,initial}dutycycle{,pct,percent}"),
    Field("pass_start", "Time the pass began", "{pass,run}start{,time} {set,deploy}time time{set,deployed}"),
    Field(
        "pass_end", "Time the pass ended", "{pass,run}{end,stop}{,time} {lift,pull}time time{lifted,pulled}"
    ),
    Field("set_on", "Day on which the net or trap was set", "{set,deploy}date date{set,deployed} seton"),
    Field("set", "Net, trap or run within the visit"),
    vocabulary.SPECIES,
    Field(
        "size_class",
        "Life stage or size class",
        "{size,length}{class,code,bin,group,category,range} {,fish}{life,}stage "
        "age{class,group} class stadium stade",
    ),
    vocabulary.COUNT,
    Field(
        "further",
        "Further fish, not measured",
        "{bulkfish,bulk,plus,extra,additional}{count,fish} {,n,no,number}{unmeasured,notmeasured}{,count}",
    ),
    Field("seen", "Further fish, seen and not caught"),
    SPREAD,
    Field("row_total", "The total of the row, only checked"),
    Field("estimated", "Whether the number is a guess", "actualorestimated {,is,count}estimated counttype"),
    vocabulary.LENGTH,
    vocabulary.LENGTH_KIND,
    vocabulary.WEIGHT,
    Field(
        "batch_weight",
        "Weight of all the row's fish",
        "{total,batch,bulk,group}{weight,wt,mass} biomass",
        units.GRAMS,
    ),
    Field("fate", "Fate", "fate disposition {release,fish}status"),
    Field("alive", "Whether alive", "{,is,released}alive"),
    Field(
        "dead",
        "Number dead, or whether dead",
        "{,ef,n,no,num,number}{mortality,mortalities,morts,mort,dead,deaths,died}",
    ),
    Field(
        "estimate",
        "A population estimate, only checked",
        "{pop,population}{,est,estimate} nhat estimate pop*",
    ),
    Field("jacks", "Jacks among them", "{n,no,num,number,}{,of}jack{s,count}"),
    vocabulary.TAG,
    Field("decimal_tag", "The same tag, in decimal", "dec{,imal}{tag,pit,}{id,code}"),
    Field("second_tag", "A second tag", "{pit,pittag,tag,floy,floytag}{,id,no,number}2 secondtag"),
    Field(
        "tag_given",
        "A tag that was given",
        "new{tag,pit,pittag}{,id,no,number} {tag,pit,pittag}{applied,given,inserted}",
    ),
    Field("tag_seen", "A tag that it had", "{recap,recapture,old,existing}{tag,pit,pittag}{,id,no,number}"),
    Field(
        "event",
        "Whether the tag was given or seen",
        "{event,capture,tag,tagevent}{type,status} tagevent newrecap markrecap event",
    ),
    Field(
        "recaptured",
        "Whether recaptured, or how many were",
        "{,is,n,no,num,number}{recap,recapture,recaptured,recaps,recaptures}{,yn}",
    ),
    Field("marked", "Whether marked, or how many were", "{,is,n,no,num,number}{marked,finclipped,clipped}"),
    Field(
        "mark_given", "A batch mark that was given", "{mark,clip,finclip,dye}{given,applied} new{mark,clip}"
    ),
    Field(
        "mark_seen",
        "A batch mark that it had",
        "{mark,clip,finclip,dye}{seen,observed,present} {existing,old}{mark,clip}",
    ),
    Field("time", "Time of day of the fish", "{scan,detection,capture,event,read}time"),
    traits.SEX,
    traits.ADIPOSE,
    traits.CLIPPED,
    Field("injury", "Injury", "{,ef}injury"),
    traits.SAMPLE,
    *ageing.FIELDS,
    Field("block_nets", "Block nets", "{block,stop}net{,s} enclosure netintegrity"),
    vocabulary.NOTES,
)
