"""A photograph's record and picture on the server: what is kept, what is refused, and who may see it."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction

from apps.analyses.models import Answer
from apps.photographs import pictures
from apps.photographs.models import Photograph, Picture
from apps.records import write
from apps.reports.exports.archive import read_archive, write_archive
from apps.spawning.models import Redd
from apps.surveys import review
from fishproj import admission
from tests.api.caller import ROOT, Caller, refusal
from tests.cast import Cast
from tests.field.queue import Device, outcomes
from tests.pictures import CAMERA, from_a_phone, opened, picture
from tests.snapshots import built_once


@pytest.fixture
@built_once
def photograph(cast):
    visit = cast.visit("A", [9, 3])
    return cast.save(Photograph(visit=visit, catch=visit.passes.first().catches.get(), caption="A <b>scar"))


def send(user, photograph, file):
    body = {"file": SimpleUploadedFile("fish.jpg", file)}
    return Caller(user).client.post(f"{ROOT}photographs/{photograph.id}/picture/", body)


def fetch(user, photograph, **query):
    return Caller(user).get(f"photographs/{photograph.id}/picture/", **query)


def test_a_picture_is_stored_once_upright_shrunk_and_without_its_position(cast, photograph):
    file = from_a_phone()
    assert refusal(fetch(cast.technician, photograph)) == (404, "not-found")

    first, again, other = (send(cast.technician, photograph, one) for one in (file, file, picture()))

    assert (first.status_code, again.status_code, refusal(other)) == (201, 200, (409, "id-taken"))
    assert first.json()["has_picture"]
    for size, sides in (("full", (1200, 1600)), ("small", (300, 400))):
        jpeg = fetch(cast.technician, photograph, size=size).content
        assert (opened(jpeg).size, dict(opened(jpeg).getexif())) == (sides, {})
        assert CAMERA.encode() not in jpeg


def test_other_kinds_of_picture_keep_their_look(cast, photograph):
    for options, grey in (
        ({"kind": "PNG", "mode": "RGBA", "colour": (0, 0, 0, 0)}, 255),
        ({"kind": "PNG", "mode": "I;16", "colour": 32896}, 128),
        ({"kind": "PNG", "mode": "P", "colour": "grey"}, 128),
        ({"kind": "WEBP", "colour": "grey"}, 128),
        ({"mode": "CMYK", "colour": (0, 0, 0, 127)}, 128),
    ):
        pictures.attach(photograph, picture(**options), by=None)

        assert opened(Picture.objects.get().full).getpixel((9, 9)) == pytest.approx([grey] * 3, abs=3), (
            options
        )
        Picture.objects.all().delete()


def test_a_tag_of_the_wrong_type_is_no_reason_to_refuse_a_picture(photograph):
    make, resolution = b"\x01\x0f\x00\x02", b"\x01\x1a\x00\x02"
    file = from_a_phone((60, 40))
    assert make in file

    pictures.attach(photograph, file.replace(make, resolution), by=None)

    assert opened(Picture.objects.get().full).size == (40, 60)


def test_what_is_no_picture_or_too_large_is_refused_with_its_cause(cast, photograph, monkeypatch):
    monkeypatch.setitem(admission.UPLOADS, "api:photographs-picture", 200_000)
    for file, status, cause in (
        (b"site,date\n", 400, "not a JPEG, PNG or WebP"),
        (b'<svg xmlns="http://www.w3.org/2000/svg"/>', 400, "not a JPEG, PNG or WebP"),
        (b"", 400, "empty"),
        (picture((600, 400))[:2000], 400, "damaged or cut short"),
        (picture((6000, 5000), "PNG", "1", 0), 413, "megapixels"),
        (bytes(200_001), 413, "at most 0.2 MB"),
    ):
        reply = send(cast.technician, photograph, file)

        assert (reply.status_code, cause in reply.json()["message"]) == (status, True), reply.json()
    assert not Picture.objects.exists()


def test_a_picture_may_follow_approval_and_agency_staff_then_see_it(cast, photograph, client):
    client.force_login(cast.agency)
    address = review.approve(photograph.visit, by=cast.biologist).get_absolute_url()
    assert "Not sent from its device yet" in client.get(address).text

    assert send(cast.agency, photograph, picture()).status_code == 403
    assert send(cast.technician, photograph, picture()).status_code == 201

    page = client.get(address).text
    assert f"{photograph.id}/picture/?size=small" in page
    assert "9 × Brown trout: A &lt;b&gt;scar" in page
    assert fetch(cast.agency, photograph).status_code == 200
    late = Device(cast).new("photographs.photograph", photograph.visit_id, visit=photograph.visit)
    assert outcomes(Device(cast).send(late)) == ["approved"]

    write.delete(photograph.catch, by=cast.biologist, reason="Entered twice")
    assert fetch(cast.agency, photograph).status_code == 404


def test_agency_staff_see_no_photograph_of_a_redd_that_is_not_approved(cast, client):
    redd = cast.save(Redd(visit=cast.visit("A"), name="R77"))
    later = cast.save(Photograph(visit=cast.visit("B"), redd=redd))
    pictures.attach(later, picture(), by=None)
    review.approve(later.visit, by=cast.biologist)
    client.force_login(cast.agency)

    assert "R77" not in client.get(later.get_absolute_url()).text
    assert fetch(cast.agency, later).status_code == 404
    review.approve(redd.visit, by=cast.biologist)
    assert "R77" in client.get(later.get_absolute_url()).text


def test_a_photograph_makes_no_figure_stale(cast, photograph):
    asked = list(Answer.objects.order_by("id").values_list("asked"))

    cast.save(Photograph(visit=photograph.visit))

    assert asked == list(Answer.objects.order_by("id").values_list("asked")) != []


def test_an_archive_brings_its_pictures(cast):
    file = io.BytesIO()
    with transaction.atomic():
        elsewhere = Cast("Elsewhere")
        taken = elsewhere.save(Photograph(visit=elsewhere.visit()))
        pictures.attach(taken, picture(), by=None)
        jpeg = fetch(elsewhere.technician, taken).content
        write_archive(elsewhere.project, file)
        transaction.set_rollback(True)

    read_archive(file, by=cast.manager)

    assert fetch(cast.manager, taken).content == jpeg
