"""Points and lines from GeoJSON, KML and shapefiles, and the grids that positions are given in."""
