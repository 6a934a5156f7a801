from django.urls import path

from apps.overview import views

urlpatterns = [
    path("", views.home, name="home"),
    path("rivers/<uuid:river_id>/", views.river, name="river"),
    path("rivers/sections/<uuid:section_id>/", views.section, name="section"),
    path("rivers/sites/<uuid:site_id>/", views.site, name="site"),
    path("projects/<uuid:project_id>/search/", views.search, name="search"),
]
