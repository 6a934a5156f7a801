from django.urls import path

from apps.datasets import views

urlpatterns = [
    path("projects/<uuid:project_id>/data/", views.datasets, name="datasets"),
    path("projects/<uuid:project_id>/data/tables/new/", views.new_dataset, name="dataset-new"),
    path("data/tables/<uuid:dataset_id>/", views.dataset, name="dataset"),
    path("data/tables/<uuid:dataset_id>/table.csv", views.dataset_csv, name="dataset-csv"),
    path("data/tables/<uuid:dataset_id>/edit/", views.edit_dataset, name="dataset-edit"),
]
