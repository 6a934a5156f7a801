from django.apps import AppConfig


class SpawningConfig(AppConfig):
    name = "apps.spawning"

    def ready(self) -> None:
        from apps.spawning import checks  # noqa: F401  (registers them)
