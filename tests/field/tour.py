"""A walk through every screen and sheet, which stops at each."""

from datetime import date

from apps.marks.models import Mark
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys import review
from apps.surveys.models import SizeClass

TAG = "3D9.1C2DF852FF"
LONG_NAME = "<b>Allt na Làirige Mòire above the old footbridge"


def last_week(cast):
    """A submitted visit to the Ford with a tagged trout, three redds and a tagged carcass."""
    visit = cast.visit("Ford", [0], date=date(2024, 7, 28))
    fish = cast.catch(visit.passes.get(), length_mm=180, weight_g=62, length_kind="fork")
    cast.save(Mark(catch=fish, kind="pit", event="given", entered=TAG))
    for number in (1, 2, 3):
        place = {"latitude": 56.5 + number**2 / 1e4, "longitude": -3.5 + number / 2e3}
        redd = cast.save(Redd(visit=visit, name=f"R0{number}", species=cast.salmon, **place))
        cast.save(ReddSighting(visit=visit, redd=redd, age_class=2))
    carcass = cast.save(Carcass(visit=visit, species=cast.salmon, tag="A17", sex="male", length_mm=710))
    cast.save(CarcassSighting(visit=visit, carcass=carcass, action="tagged"))
    return review.submit(visit, by=cast.technician)


def tour(phone, cast):
    last_week(cast)
    cast.site(LONG_NAME)
    cast.save(cast.survey, species_sought=[str(cast.trout.id), str(cast.salmon.id)])
    for name, length in (("fry", 0), ("parr", 70)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=length))
    phone.take_offline(cast.survey, cast.technician)
    phone.signal(False)
    yield "survey"
    phone.tap("New visit")
    phone.sees("Crew")
    yield "new visit"
    phone.tap("Add a site")
    yield "new site"
    phone.tap("Close")
    phone.tap("Cancel")
    phone.start_visit()
    yield "empty visit"
    phone.start_pass()
    phone.tap("Other", exact=True)
    yield "species"
    phone.tap("Brown trout")
    yield "no fish yet"
    phone.type("112\n98\n143\n77\n++")
    phone.end_pass(840)
    phone.start_pass()
    phone.type(f"88\n91\n+++{TAG}\n160")
    phone.sees("It has shrunk")
    yield "a known tag"
    phone.tap("Save")
    phone.tap("Mark", exact=True)
    phone.choose("Fin clip")
    phone.choose("Given")
    phone.fill("Code or mark", "upper caudal")
    yield "mark"
    phone.tap("Add to this fish")
    yield "fish"
    phone.tap("More", exact=True)
    yield "more"
    phone.tap("Close")
    phone.tap("Pass 2")
    phone.sees("Tap a row to correct it")
    yield "rows"
    phone.tap("160 mm")
    phone.sees("Correct a fish")
    yield "correct"
    phone.back()
    phone.tap("End pass")
    phone.sees("Block nets")
    yield "end pass"
    phone.tap("End pass")
    phone.sees("Fish another pass")
    yield "visit"
    phone.tap("Submit for review")
    phone.sees("It has shrunk")
    yield "before submit"
    phone.back()
    phone.tap("Redds")
    phone.sees("To revisit (3)")
    yield "redds"
    phone.tap("Redd R02")
    phone.sees("Last seen 28 Jul 2024")
    yield "revisit"
    phone.tap("Save")
    phone.tap("New redd")
    phone.sees("Flag or name")
    yield "new redd"
    phone.back()
    phone.back()
    phone.tap("Carcasses")
    phone.tap("+1 female")
    yield "carcasses"
    phone.tap("New carcass")
    phone.sees("What was done")
    yield "new carcass"
    phone.tap("unsent")
    phone.sees("Latest in the queue")
    yield "unsent"
    phone.back()
    phone.back()
    phone.tap("Habitat units")
    phone.choose("Run")
    phone.tap("No draw for this habitat")
    yield "plan"
    phone.tap("Close")
    phone.tap("Save unit")
    phone.sees("Unit 1, run: saved")
    yield "units"
    phone.back()
    phone.back()
    yield "home"
