import pytest
from django.urls import reverse

from apps.ages.models import AgeReading, FinalAge, Sample
from apps.ages.queues import odd_samples
from apps.analyses.models import Run
from apps.imports.models import Import, ImportFile
from apps.jobs.queue import run_pending
from apps.records import write
from apps.records.models import Source
from apps.surveys.models import Catch
from tests.api.caller import Caller
from tests.api.world import ENDPOINTS

SECRET = "three faint annuli"


def send(client, user, sample, **fields):
    client.force_login(user)
    return client.post(sample.get_absolute_url(), fields, follow=True)


@pytest.mark.slow
def test_two_readers_and_a_referee_give_one_age_and_the_agreement(cast, client, sample):
    client.force_login(cast.technician)
    page = client.get(reverse("ageing-next", args=[cast.project.id]), follow=True)
    assert "Your reading" in page.text
    assert "187" not in page.text.partition("<h1>")[2].partition("<form")[0]

    send(client, cast.technician, sample, task="read", years=2)
    send(client, cast.manager, sample, task="read", years=3)
    assert send(client, cast.technician, sample, task="final", years=2, basis="referee").status_code == 403
    late = send(client, cast.biologist, sample, task="read", years=9)
    assert "has ended" in late.text
    assert (
        "Nothing waits for a referee"
        in send(client, cast.biologist, sample, task="final", years=3, basis="known").text
    )
    address = client.get(reverse("ageing-agreement", args=[cast.project.id])).url
    run_pending()

    assert FinalAge.objects.get().years == 3
    result = client.get(address).context["run"].outcome.result
    assert {e.group["reader"]: e.value for e in result.estimates if e.quantity == "accuracy"} == {
        str(cast.technician): 0,
        str(cast.manager): 1,
    }
    run = Run.objects.filter(method="age-agreement", provisional=False).latest("created_at")
    client.force_login(cast.technician)
    for hidden in (address, run.get_absolute_url(), reverse("run-table", args=[run.id, 1, "readings"])):
        assert client.get(hidden).status_code == 404
    for prefix in ("runs", "answers", "estimates"):
        assert str(cast.manager) not in Caller(cast.technician).get(f"{prefix}/").text
    assert str(run.id) not in Caller(cast.technician).ids("runs/")


@pytest.mark.parametrize("role", ["technician", "manager", "agency"])
@pytest.mark.slow
def test_an_open_reading_shows_nowhere(cast, client, sample, role):
    reading = write.save(AgeReading(sample=sample, years=173, notes=SECRET), by=cast.biologist)
    conflict = write.StaleEdit(reading, reading).keep(by=cast.biologist)
    client.force_login(cast.biologist)
    analysis = client.get(reverse("ageing-agreement", args=[cast.project.id])).url
    run_pending()
    user = getattr(cast, role)
    client.force_login(user)
    caller = Caller(user)

    addresses = [analysis, sample.get_absolute_url(), sample.visit.get_absolute_url()]
    addresses += [
        reverse(name, args=[cast.project.id]) for name in ("ageing", "conflicts", "deleted-records")
    ]
    texts = [client.get(address).text for address in addresses]
    texts += [caller.get(f"{prefix}/").text for prefix in ENDPOINTS]
    texts.append(caller.post("age-readings/", id=reading.id, sample=sample.id, years=1).text)
    hidden = [f"{sample.get_absolute_url()}?task={reading.id}", reverse("conflict", args=[conflict.id])]
    hidden += [
        reverse(name, args=["ages.agereading", reading.id]) for name in ("record-history", "record-delete")
    ]

    assert not any(SECRET in text or "Age 173" in text or '"years":173' in text for text in texts)
    assert {client.get(address).status_code for address in hidden} <= {403, 404}
    assert not any(step.method == "age-agreement" for run in Run.objects.all() for step in run.steps)


def test_an_imported_file_is_as_blind_as_its_readings(cast, sample):
    source = Source.objects.create(project=cast.project, name="ages.csv")
    upload = Import.objects.create(project=cast.project, created_by=cast.manager)
    ImportFile.objects.create(project=cast.project, upload=upload, place=1, size=1).sources.add(source)
    write.create_many([AgeReading(sample=sample, reader_name="JK", years=2, source=source)], by=cast.manager)

    def sees(user):
        return [model.objects.visible_to(user).count() for model in (Import, ImportFile)]

    assert [sees(cast.technician), sees(cast.biologist), sees(cast.manager)] == [[0, 0], [0, 0], [1, 1]]
    write.save(AgeReading(sample=sample, years=2), by=cast.technician)
    assert sees(cast.biologist) == [1, 1]


@pytest.mark.slow
def test_samples_are_added_once_and_an_age_odd_for_its_length_goes_to_the_referee(cast, client):
    visit = cast.visit("B", [0])
    lengths = [*range(100, 112), 260]
    fish = [
        cast.save(Catch(fishing_pass=visit.passes.get(), species=cast.trout, length_mm=mm)) for mm in lengths
    ]
    client.force_login(cast.biologist)
    for _ in range(2):
        labels = {str(one.id): f"E{one.length_mm:g}" for one in fish}
        client.post(reverse("samples-new", args=[visit.id]), {"kind": "scales", **labels})
    client.post(reverse("ageing-readings", args=[cast.project.id]), {"readings_needed": 1})
    write.create_many(
        [AgeReading(sample=one, reader_name="JK", years=1) for one in Sample.objects.all()], by=None
    )

    odd = Sample.objects.get(label="E260")
    assert FinalAge.objects.count() == len(fish)
    assert odd_samples(cast.project.id) == [odd.id]
    send(client, cast.biologist, odd, task="final", years=1, basis="referee")
    assert odd_samples(cast.project.id) == []


def test_the_pages_refuse_outsiders_and_agency_staff(cast, client, sample, outsider):
    names = ("ageing", "ageing-next", "ageing-readings", "ageing-agreement")
    addresses = [reverse(name, args=[cast.project.id]) for name in names]
    addresses += [sample.get_absolute_url(), reverse("samples-new", args=[sample.visit_id])]
    for user, status in ((outsider, 404), (cast.agency, 403)):
        client.force_login(user)
        assert {client.get(address).status_code for address in addresses} == {status}
