from django.urls import path

from apps.imports.pages import mapping, views

urlpatterns = [
    path("projects/<uuid:project_id>/imports/", views.imports, name="imports"),
    path("imports/<uuid:import_id>/", views.detail, name="import"),
    path("imports/<uuid:import_id>/mapping/", mapping.page, name="import-mapping"),
    path("imports/<uuid:import_id>/set-aside.csv", mapping.set_aside, name="import-set-aside"),
    path("imports/<uuid:import_id>/discard/", views.discard, name="import-discard"),
    path("imports/<uuid:import_id>/stop/", views.stop, name="import-stop"),
    path("imports/<uuid:import_id>/undo/", views.undo, name="import-undo"),
    path("imports/templates/<slug:name>.xlsx", views.blank, name="import-template"),
    path("imports/files/<uuid:file_id>/", views.original, name="import-file"),
]
