import pytest

from tests.field.queue import Device
from tests.snapshots import built_once


@pytest.fixture
def device(cast):
    return Device(cast)


@pytest.fixture
@built_once
def fishing_pass(cast):
    return cast.visit("A", [0]).passes.get()


@pytest.fixture
def rule(page):
    page.goto("/sign-in/")

    def call(module, work, argument):
        script = f"async (given) => ({work})(await import('/static/field/rules/{module}.js'), given)"
        return page.evaluate(script, argument)

    return call


@pytest.fixture
def survey(cast):
    """A survey of brown trout, with one site."""
    cast.site("Ford", length_m=100)
    return cast.save(cast.survey, species_sought=[str(cast.trout.id)])


@pytest.fixture
def spawning_too(cast, survey):
    """Its crews record redds and carcasses as well. Ask for it before `phone`."""
    cast.save(survey, field_rules={"spawning.redd": "shown", "spawning.carcass": "shown"})


@pytest.fixture
def phone(new_phone, cast, survey):
    """The technician's phone, showing the survey, which it has taken offline."""
    started = new_phone()
    started.take_offline(survey, cast.technician)
    return started


@pytest.fixture
def fishing(phone):
    """That phone in pass 1 of a new visit, with all sent so far."""
    phone.start_visit()
    phone.start_pass()
    phone.unsent(0)
    return phone
