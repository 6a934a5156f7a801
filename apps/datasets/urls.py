from django.urls import path

from apps.datasets import series_views, views

urlpatterns = [
    path("projects/<uuid:project_id>/data/", views.datasets, name="datasets"),
    path("projects/<uuid:project_id>/data/tables/new/", views.new_dataset, name="dataset-new"),
    path("data/tables/<uuid:dataset_id>/", views.dataset, name="dataset"),
    path("data/tables/<uuid:dataset_id>/table.csv", views.dataset_csv, name="dataset-csv"),
    path("data/tables/<uuid:dataset_id>/edit/", views.edit_dataset, name="dataset-edit"),
    path("projects/<uuid:project_id>/data/series/new/", series_views.new_series, name="series-new"),
    path("data/series/<uuid:series_id>/", series_views.series, name="series"),
    path("data/series/<uuid:series_id>/readings.csv", series_views.series_csv, name="series-csv"),
    path("data/series/<uuid:series_id>/edit/", series_views.edit_series, name="series-edit"),
    path("projects/<uuid:project_id>/data/ratings/new/", series_views.new_rating, name="rating-new"),
    path("data/ratings/<uuid:rating_id>/", series_views.rating, name="rating"),
    path("data/ratings/<uuid:rating_id>/edit/", series_views.edit_rating, name="rating-edit"),
]
