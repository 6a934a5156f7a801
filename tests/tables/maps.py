"""Small maps, in the formats that GIS programs write."""

import io
import zipfile

import pyproj
import shapefile

# 1,000 m of the central meridian of UTM zone 10, where the grid's scale is 0.9996.
UTM_LINE = [(500_000, 5_000_000), (500_000, 5_000_400), (500_000, 5_000_999.6)]


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, method)
    return content.getvalue()


def shapefile_parts(shapes, *, epsg=32610, encoding="utf-8", name="map"):
    """`shapes` are pairs of a name and a point, or of a name and a line's parts."""
    files = {ending: io.BytesIO() for ending in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files, encoding=encoding) as writer:
        writer.field("NAME", "C", 30)
        for label, shape in shapes:
            writer.point(*shape) if isinstance(shape, tuple) else writer.line(shape)
            writer.record(label)
    parts = {f"{name}.{ending}": file.getvalue() for ending, file in files.items()}
    return parts | ({f"{name}.prj": pyproj.CRS(epsg).to_wkt("WKT1_ESRI").encode()} if epsg else {})


def placemark(name, shape, coordinates, **data):
    extended = "".join(f'<Data name="{key}"><value>{value}</value></Data>' for key, value in data.items())
    return (
        f"<Placemark><name>{name}</name><ExtendedData>{extended}</ExtendedData>"
        f"<{shape}><coordinates>{coordinates}</coordinates></{shape}></Placemark>"
    )


def kml(*placemarks):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><Folder>{''.join(placemarks)}</Folder></Document></kml>"
    ).encode()
