import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from apps.ages.models import AgeReading, FinalAge, Sample
from apps.records import write
from apps.records.models import Change
from apps.surveys import review


@pytest.fixture
def sample(cast):
    visit = review.approve(cast.visit("A", [1, 0]), by=None)
    return write.save(Sample(visit=visit, catch=visit.passes.first().catches.get(), kind="scales"), by=None)


def read(sample, by, **age):
    return write.save(AgeReading(sample=sample, **age), by=by)


def test_readings_that_agree_give_the_final_age_even_on_an_approved_visit(cast, sample):
    read(sample, cast.technician, years=2)
    assert not FinalAge.objects.exists()
    read(sample, cast.biologist, years=2)

    assert FinalAge.objects.get().parts == {"years": 2}


def test_a_reading_and_its_history_are_hidden_until_a_referee_needs_them(cast, sample):
    def seen_by(user):
        changes = Change.objects.visible_to(user).filter(record_type="ages.agereading")
        years = sorted(AgeReading.objects.visible_to(user).values_list("years", flat=True))
        assert sorted(change.after["years"] for change in changes) == years
        return years

    read(sample, cast.technician, years=2)
    assert [seen_by(one) for one in (cast.technician, cast.biologist, cast.manager)] == [[2], [], []]
    read(sample, cast.biologist, years=3)

    assert [seen_by(one) for one in (cast.technician, cast.manager, cast.agency)] == [[2], [2, 3], []]
    assert not FinalAge.objects.exists()
    with pytest.raises(ValidationError, match="has ended"):
        read(sample, cast.manager, years=3)


def test_named_readers_come_in_bulk_and_close_counts_of_days_are_averaged(cast, sample):
    with pytest.raises(PermissionDenied):
        read(sample, cast.technician, days=40, reader_name="JK")
    readings = [
        AgeReading(sample=sample, reader_name=name, days=days) for name, days in [("A", 40), ("B", 44)]
    ]
    write.create_many(readings, by=None)

    assert FinalAge.objects.get().parts == {"days": 42}
