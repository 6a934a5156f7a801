from django.apps import AppConfig


class MarksConfig(AppConfig):
    name = "apps.marks"

    def ready(self) -> None:
        from apps.marks import checks  # noqa: F401  (registers them)
