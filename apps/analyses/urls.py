from django.urls import path

from apps.analyses.views import account, corrections, methods, runs, workbench

urlpatterns = [
    path("projects/<uuid:project_id>/analyses/", workbench.analyses, name="analyses"),
    path("projects/<uuid:project_id>/analyses/ask/<slug:topic>/", workbench.topic, name="analysis-topic"),
    path("projects/<uuid:project_id>/analyses/new/", workbench.new_analysis, name="analysis-new"),
    path("projects/<uuid:project_id>/analyses/compare/", runs.compare, name="runs-compare"),
    path("projects/<uuid:project_id>/corrections/", corrections.corrections, name="corrections"),
    path("projects/<uuid:project_id>/corrections/seen/", corrections.seen, name="corrections-seen"),
    path("analyses/<uuid:analysis_id>/", workbench.analysis, name="analysis"),
    path("analyses/<uuid:analysis_id>/edit/", workbench.edit_analysis, name="analysis-edit"),
    path("analyses/<uuid:analysis_id>/start/", workbench.start, name="analysis-start"),
    path("analyses/<uuid:analysis_id>/stop/", workbench.stop, name="analysis-stop"),
    path("analyses/runs/<uuid:run_id>/", runs.run, name="run"),
    path("analyses/runs/<uuid:run_id>/figures.csv", runs.run_figures, name="run-figures"),
    path("analyses/runs/<uuid:run_id>/run.zip", runs.run_zip, name="run-zip"),
    path("analyses/runs/<uuid:run_id>/<int:step>/<slug:name>.csv", runs.run_table, name="run-table"),
    path(
        "analyses/runs/<uuid:run_id>/account/<slug:kind>/<slug:code>/",
        account.account_line,
        name="run-account",
    ),
    path("methods/", methods.methods, name="methods"),
    path("methods/<slug:name>/", methods.method, name="method"),
    path("methods/<slug:name>/example/<slug:table>.csv", methods.example_table, name="method-example"),
]
