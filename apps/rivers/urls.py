from django.urls import path

from apps.rivers import views

urlpatterns = [
    path("projects/<uuid:project_id>/rivers/", views.rivers, name="rivers"),
    path("projects/<uuid:project_id>/rivers/new/", views.new_river, name="river-new"),
    path("rivers/<uuid:river_id>/sites/", views.river, name="river-sites"),
    path("rivers/<uuid:river_id>/edit/", views.edit_river, name="river-edit"),
    path("rivers/<uuid:river_id>/sections/new/", views.new_section, name="section-new"),
    path("rivers/sections/<uuid:section_id>/edit/", views.edit_section, name="section-edit"),
    path("rivers/sections/<uuid:section_id>/sites/new/", views.new_site, name="site-new"),
    path("rivers/sites/<uuid:site_id>/edit/", views.edit_site, name="site-edit"),
    path("projects/<uuid:project_id>/species/", views.species_list, name="species-list"),
    path("projects/<uuid:project_id>/species/new/", views.new_species, name="species-new"),
    path("species/<uuid:species_id>/", views.species, name="species"),
    path("species/<uuid:species_id>/edit/", views.edit_species, name="species-edit"),
]
