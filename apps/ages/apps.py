from django.apps import AppConfig


class AgesConfig(AppConfig):
    name = "apps.ages"

    def ready(self) -> None:
        from apps.ages import settling  # noqa: F401
