from django.urls import path

from apps.analyses import views

urlpatterns = [
    path("surveys/<uuid:survey_id>/", views.survey, name="survey"),
    path("surveys/<uuid:survey_id>/sections/<uuid:section_id>/", views.section, name="survey-section"),
    path("analyses/<uuid:analysis_id>/method/", views.change_method, name="analysis-method"),
    path("analyses/<uuid:analysis_id>/exclude/<uuid:visit_id>/", views.new_exclusion, name="exclusion-new"),
    path("analyses/exclusions/<uuid:exclusion_id>/edit/", views.edit_exclusion, name="exclusion-edit"),
    path("analyses/runs/<uuid:run_id>/", views.run, name="run"),
    path("analyses/runs/<uuid:run_id>/<int:step>/<slug:name>.csv", views.run_table, name="run-table"),
]
