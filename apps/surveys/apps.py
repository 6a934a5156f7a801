from django.apps import AppConfig


class SurveysConfig(AppConfig):
    name = "apps.surveys"

    def ready(self) -> None:
        from apps.surveys import frames, membership, review  # noqa: F401  (connects their receivers)
