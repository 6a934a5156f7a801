from django.urls import path

from apps.studies.ages.pages import views as ages
from apps.studies.early_life.pages import views as early_life
from apps.studies.marking.pages import views as marking
from apps.studies.removal.pages import views as removal
from apps.studies.shared.pages import adopting, zeros
from apps.studies.shared.pages import views as dashboard
from apps.studies.spawning.pages import views as spawning
from apps.studies.survival.pages import views as survival

urlpatterns = [
    path("surveys/<uuid:survey_id>/", dashboard.survey, name="survey"),
    path("surveys/<uuid:survey_id>/sections/<uuid:section_id>/", dashboard.section, name="survey-section"),
    path("surveys/<uuid:survey_id>/limits/<uuid:species_id>/", adopting.length_limits, name="length-limits"),
    path(
        "analyses/<uuid:analysis_id>/exclude/<uuid:visit_id>/", dashboard.new_exclusion, name="exclusion-new"
    ),
    path("surveys/<uuid:survey_id>/calibration/", removal.keep_calibration, name="calibration-keep"),
    path("surveys/<uuid:survey_id>/sought/", zeros.set_sought, name="survey-sought"),
    path("analyses/exclusions/<uuid:exclusion_id>/edit/", dashboard.edit_exclusion, name="exclusion-edit"),
    path("analyses/<uuid:analysis_id>/override/", marking.override, name="analysis-override"),
    path("analyses/<uuid:analysis_id>/variants/", early_life.fit_variants, name="analysis-variants"),
    path("analyses/runs/<uuid:run_id>/histories.inp", survival.run_histories, name="run-histories"),
    path("surveys/<uuid:survey_id>/sizes/", ages.sizes, name="survey-sizes"),
    path("surveys/<uuid:survey_id>/sizes/lacking/", ages.unmeasured, name="survey-unmeasured"),
    path("projects/<uuid:project_id>/ages/agreement/", ages.agreement, name="ageing-agreement"),
    path("analyses/runs/<uuid:run_id>/size-classes/", ages.use_split, name="age-split-use"),
    path("projects/<uuid:project_id>/spawning/", spawning.spawners, name="spawners"),
    path("surveys/<uuid:survey_id>/redds/", spawning.redd_map, name="survey-redds"),
]
