from django.urls import path

from apps.surveys.views import datasheet, plans, protocol, review, visits

urlpatterns = [
    path("projects/<uuid:project_id>/", plans.project, name="project"),
    path("projects/<uuid:project_id>/surveys/new/", plans.new_survey, name="survey-new"),
    path("surveys/<uuid:survey_id>/edit/", plans.edit_survey, name="survey-edit"),
    path("surveys/<uuid:survey_id>/frame/", plans.frame, name="survey-frame"),
    path("surveys/<uuid:survey_id>/fields/", protocol.survey_fields, name="survey-fields"),
    path("surveys/<uuid:survey_id>/strata/new/", plans.new_stratum, name="stratum-new"),
    path("surveys/strata/<uuid:stratum_id>/edit/", plans.edit_stratum, name="stratum-edit"),
    path("species/<uuid:species_id>/size-classes/new/", plans.new_size_class, name="size-class-new"),
    path("species/size-classes/<uuid:size_class_id>/edit/", plans.edit_size_class, name="size-class-edit"),
    path("surveys/<uuid:survey_id>/visits/", visits.visits, name="survey-visits"),
    path("surveys/<uuid:survey_id>/visits/new/", visits.new_visit, name="visit-new"),
    path("surveys/visits/<uuid:visit_id>/", visits.visit, name="visit"),
    path("surveys/visits/<uuid:visit_id>/send-back/", visits.send_back, name="visit-send-back"),
    path("surveys/records/<str:record_type>/<uuid:record_id>/edit/", visits.edit_part, name="part-edit"),
    path("surveys/<uuid:survey_id>/datasheet/", datasheet.datasheet, name="survey-datasheet"),
    path("projects/<uuid:project_id>/review/", review.queue, name="review"),
]
