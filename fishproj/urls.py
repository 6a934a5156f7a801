from django.urls import include, path

urlpatterns = [
    path("api/v1/", include("apps.api.urls")),
    path("", include("apps.accounts.urls")),
    path("", include("apps.pages.urls")),
    path("", include("apps.rivers.urls")),
    path("", include("apps.surveys.urls")),
    path("", include("apps.marks.urls")),
    path("", include("apps.field.urls")),
    path("", include("apps.ages.urls")),
    path("", include("apps.imports.urls")),
    path("", include("apps.datasets.urls")),
    path("", include("apps.analyses.urls")),
    path("", include("apps.studies.urls")),
    path("", include("apps.overview.urls")),
    path("", include("apps.reports.urls")),
]

handler500 = "fishproj.views.server_error"
