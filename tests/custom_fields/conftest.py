import pytest

from apps.custom_fields.models import CustomField


@pytest.fixture
def add_field(cast):
    def add(model, name, kind="text", **more):
        record_type = model._meta.label_lower
        return cast.save(
            CustomField(project=cast.project, record_type=record_type, name=name, kind=kind, **more)
        )

    return add
