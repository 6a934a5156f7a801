from django.apps import AppConfig


class AnalysesConfig(AppConfig):
    name = "apps.analyses"

    def ready(self) -> None:
        from apps.analyses import staleness  # noqa: F401  (connects its receiver)
