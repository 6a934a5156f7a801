from django.urls import path

from apps.pages import conflicts, custom_fields, views

urlpatterns = [
    path("records/<str:record_type>/<uuid:record_id>/history/", views.history, name="record-history"),
    path("records/<str:record_type>/<uuid:record_id>/delete/", views.delete, name="record-delete"),
    path("records/<str:record_type>/<uuid:record_id>/restore/", views.restore, name="record-restore"),
    path("projects/<uuid:project_id>/deleted/", views.deleted, name="deleted-records"),
    path("projects/<uuid:project_id>/review/conflicts/", conflicts.conflicts, name="conflicts"),
    path("review/conflicts/<uuid:conflict_id>/", conflicts.conflict, name="conflict"),
    path("projects/<uuid:project_id>/settings/fields/", custom_fields.custom_fields, name="custom-fields"),
    path("projects/<uuid:project_id>/settings/fields/new/", custom_fields.new_field, name="custom-field-new"),
    path("settings/fields/<uuid:custom_field_id>/", custom_fields.edit_field, name="custom-field-edit"),
]
