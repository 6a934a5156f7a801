from django.urls import path

from apps.analyses.views import ages, dashboard, histories, methods, overrides, runs, spawning, workbench

urlpatterns = [
    path("surveys/<uuid:survey_id>/", dashboard.survey, name="survey"),
    path("surveys/<uuid:survey_id>/sections/<uuid:section_id>/", dashboard.section, name="survey-section"),
    path(
        "analyses/<uuid:analysis_id>/exclude/<uuid:visit_id>/", dashboard.new_exclusion, name="exclusion-new"
    ),
    path("analyses/exclusions/<uuid:exclusion_id>/edit/", dashboard.edit_exclusion, name="exclusion-edit"),
    path("projects/<uuid:project_id>/analyses/", workbench.analyses, name="analyses"),
    path("projects/<uuid:project_id>/analyses/ask/<slug:topic>/", workbench.topic, name="analysis-topic"),
    path("projects/<uuid:project_id>/analyses/new/", workbench.new_analysis, name="analysis-new"),
    path("projects/<uuid:project_id>/analyses/compare/", runs.compare, name="runs-compare"),
    path("analyses/<uuid:analysis_id>/", workbench.analysis, name="analysis"),
    path("analyses/<uuid:analysis_id>/edit/", workbench.edit_analysis, name="analysis-edit"),
    path("analyses/<uuid:analysis_id>/override/", overrides.override, name="analysis-override"),
    path("analyses/<uuid:analysis_id>/start/", workbench.start, name="analysis-start"),
    path("analyses/<uuid:analysis_id>/stop/", workbench.stop, name="analysis-stop"),
    path("analyses/<uuid:analysis_id>/variants/", workbench.fit_variants, name="analysis-variants"),
    path("analyses/runs/<uuid:run_id>/", runs.run, name="run"),
    path("analyses/runs/<uuid:run_id>/figures.csv", runs.run_figures, name="run-figures"),
    path("analyses/runs/<uuid:run_id>/histories.inp", histories.run_histories, name="run-histories"),
    path("analyses/runs/<uuid:run_id>/run.zip", runs.run_zip, name="run-zip"),
    path("analyses/runs/<uuid:run_id>/<int:step>/<slug:name>.csv", runs.run_table, name="run-table"),
    path("surveys/<uuid:survey_id>/sizes/", ages.sizes, name="survey-sizes"),
    path("surveys/<uuid:survey_id>/sizes/lacking/", ages.unmeasured, name="survey-unmeasured"),
    path("projects/<uuid:project_id>/ages/agreement/", ages.agreement, name="ageing-agreement"),
    path("analyses/runs/<uuid:run_id>/size-classes/", ages.use_split, name="age-split-use"),
    path("projects/<uuid:project_id>/spawning/", spawning.spawners, name="spawners"),
    path("surveys/<uuid:survey_id>/redds/", spawning.redd_map, name="survey-redds"),
    path("methods/", methods.methods, name="methods"),
    path("methods/<slug:name>/", methods.method, name="method"),
    path("methods/<slug:name>/example/<slug:table>.csv", methods.example_table, name="method-example"),
]
