from django.urls import path

from apps.reports import views
from apps.reports.tables import SHEETS

urlpatterns = [
    path(f"{owner}s/<uuid:{owner}_id>/{table}.csv", view, {"table": table}, name=f"{owner}-{table}-csv")
    for owner, view in (("project", views.project_csv), ("survey", views.survey_csv))
    for table in SHEETS
]
