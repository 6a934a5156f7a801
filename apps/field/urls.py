from django.urls import path

from apps.field import views

urlpatterns = [
    path("field/", views.screen, name="field"),
    path("field/worker.js", views.worker, name="field-worker"),
    path("home-worker.js", views.home_worker, name="field-home-worker"),
    path("field/manifest.webmanifest", views.manifest, name="field-manifest"),
    path("projects/<uuid:project_id>/held/", views.held, name="field-held"),
]
