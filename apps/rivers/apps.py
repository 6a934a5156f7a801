from django.apps import AppConfig


class RiversConfig(AppConfig):
    name = "apps.rivers"

    def ready(self) -> None:
        from apps.rivers import species  # noqa: F401  (connects its receiver)
