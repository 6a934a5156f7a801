from django.urls import path

from apps.surveys.views import plans, visits

urlpatterns = [
    path("", plans.home, name="home"),
    path("projects/<uuid:project_id>/", plans.project, name="project"),
    path("projects/<uuid:project_id>/surveys/new/", plans.new_survey, name="survey-new"),
    path("surveys/<uuid:survey_id>/edit/", plans.edit_survey, name="survey-edit"),
    path("surveys/<uuid:survey_id>/frame/", plans.frame, name="survey-frame"),
    path("surveys/<uuid:survey_id>/strata/new/", plans.new_stratum, name="stratum-new"),
    path("surveys/strata/<uuid:stratum_id>/edit/", plans.edit_stratum, name="stratum-edit"),
    path("species/<uuid:species_id>/size-classes/new/", plans.new_size_class, name="size-class-new"),
    path("species/size-classes/<uuid:size_class_id>/edit/", plans.edit_size_class, name="size-class-edit"),
    path("surveys/<uuid:survey_id>/visits/", visits.visits, name="survey-visits"),
    path("surveys/<uuid:survey_id>/visits/new/", visits.new_visit, name="visit-new"),
    path("surveys/<uuid:survey_id>/visits/approve/", visits.approve_visits, name="visits-approve"),
    path("surveys/visits/<uuid:visit_id>/", visits.visit, name="visit"),
    path("surveys/visits/<uuid:visit_id>/edit/", visits.edit_visit, name="visit-edit"),
    path("surveys/visits/<uuid:visit_id>/send-back/", visits.send_back, name="visit-send-back"),
    path("surveys/passes/<uuid:pass_id>/edit/", visits.edit_pass, name="pass-edit"),
    path("surveys/catches/<uuid:catch_id>/edit/", visits.edit_catch, name="catch-edit"),
]
