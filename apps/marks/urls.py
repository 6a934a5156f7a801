from django.urls import path

from apps.marks import views

urlpatterns = [
    path("projects/<uuid:project_id>/tags/", views.tags, name="tags"),
    path("projects/<uuid:project_id>/tags/<path:code>/", views.tag, name="tag"),
]
