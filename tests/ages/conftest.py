import pytest

from apps.ages.models import Sample
from apps.records import write
from apps.surveys import review
from tests.snapshots import built_once


@pytest.fixture
@built_once
def sample(cast):
    """Scales of a fish whose visit is approved."""
    visit = cast.visit("A", [0, 0])
    fish = cast.catch(visit.passes.first(), length_mm=187)
    review.approve(visit, by=None)
    return write.save(Sample(visit=visit, catch=fish, kind="scales", label="E1"), by=None)
