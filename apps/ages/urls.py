from django.urls import path

from apps.ages import views

urlpatterns = [
    path("projects/<uuid:project_id>/ages/", views.bench, name="ageing"),
    path("projects/<uuid:project_id>/ages/next/", views.next_sample, name="ageing-next"),
    path("projects/<uuid:project_id>/ages/readings-needed/", views.readings_needed, name="ageing-readings"),
    path("ages/samples/<uuid:sample_id>/", views.sample, name="sample"),
    path("ages/visits/<uuid:visit_id>/samples/", views.new_samples, name="samples-new"),
]
