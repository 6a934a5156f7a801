from django.urls import path

from apps.imports import views

urlpatterns = [
    path("projects/<uuid:project_id>/imports/", views.imports, name="imports"),
    path("imports/<uuid:import_id>/", views.detail, name="import"),
    path("imports/<uuid:import_id>/discard/", views.discard, name="import-discard"),
    path("imports/<uuid:import_id>/stop/", views.stop, name="import-stop"),
    path("imports/files/<uuid:file_id>/", views.original, name="import-file"),
]
