from django.urls import path

from apps.reports import downloads, views

urlpatterns = [
    path("projects/<uuid:project_id>/reports/", views.reports, name="reports"),
    path("projects/<uuid:project_id>/reports/new/", views.new_report, name="report-new"),
    path("reports/<uuid:report_id>/", views.report, name="report"),
    path("reports/<uuid:report_id>/edit/", views.edit_report, name="report-edit"),
    path("reports/<uuid:report_id>/next-year/", views.next_year, name="report-next-year"),
    path("reports/<uuid:report_id>/issue/", views.issue_again, name="report-issue"),
    *(
        path(
            f"reports/editions/<uuid:edition_id>.{kind}",
            views.edition_file,
            {"kind": kind},
            name=f"edition-{kind}",
        )
        for kind in views.MEDIA_TYPES
    ),
    path("projects/import/", downloads.import_archive, name="project-import"),
    path("projects/<uuid:project_id>/export/", downloads.project_export, name="project-export"),
    *(
        path(
            f"{owner}s/<uuid:{owner}_id>/{table}.csv",
            view,
            {"name": f"{table}.csv"},
            name=f"{owner}-{table}-csv",
        )
        for owner, view in (("project", downloads.project_export), ("survey", downloads.survey_export))
        for table in ("estimates", "catch")
    ),
]
