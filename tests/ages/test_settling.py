import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from apps.ages.models import AgeReading, FinalAge, Sample
from apps.records import write
from apps.records.models import Change
from apps.surveys.models import Catch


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


def test_a_corrected_reading_moves_an_agreed_age_but_never_a_referees(cast, sample):
    first, second = read(sample, cast.technician, years=2), read(sample, cast.manager, years=2)
    second.years = 3
    write.save(second, by=cast.biologist, reason="Slip")
    assert not FinalAge.objects.exists()

    write.save(FinalAge(sample=sample, years=4), by=cast.biologist)
    cast.save(first, years=3)

    assert FinalAge.objects.get().years == 4


def test_one_person_cannot_settle_an_age_alone(cast, sample):
    read(sample, cast.technician, years=2)
    with pytest.raises(ValidationError, match="already"):
        read(sample, cast.technician, years=2, repeat=2)
    cast.save(sample.visit, status="draft")
    sample.readings_needed = 1
    with pytest.raises(PermissionDenied):
        write.save(sample, by=cast.technician)


def test_a_fish_has_one_age_and_unreadable_scales_wait_for_its_otolith(cast, sample):
    otolith = cast.save(Sample(visit=sample.visit, catch=sample.catch, kind="otolith", readings_needed=1))
    for reader in (cast.technician, cast.manager):
        read(sample, reader, unreadable=True)
    assert not FinalAge.objects.exists()

    read(otolith, cast.technician, years=5)

    assert FinalAge.objects.get().years == 5
    with pytest.raises(ValidationError, match="has a final age already"):
        cast.save(FinalAge(sample=sample, years=1))


def test_an_age_follows_its_sample_to_another_fish_and_back_from_deletion(cast, sample):
    cast.save(FinalAge(sample=sample, years=1))
    other = cast.save(Catch(fishing_pass=sample.catch.fishing_pass, species=cast.trout))
    cast.save(sample, catch=other)

    write.delete(other, by=None)
    assert not FinalAge.objects.exists()
    write.restore(other, by=None)

    assert FinalAge.objects.get().fish_id == other.id
