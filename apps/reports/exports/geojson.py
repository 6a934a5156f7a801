"""Sites and redds as GeoJSON points (RFC 7946)."""

import json
from collections.abc import Iterator

from apps.records.models import Record
from apps.reports.exports.extent import Extent
from apps.reports.exports.records import record_sheet

# Each would give away what rounding a position hides.
_FINE_PLACES = ("river_km", "x_m", "y_m", "notes")


def geojson(model: type[Record], extent: Extent) -> Iterator[bytes]:
    """A record with no position is a feature with no geometry."""
    # An own field may hold a grid reference, which rounding would not hide.
    sheet = record_sheet(model, extent, custom_fields=extent.decimals is None)
    yield b'{"type": "FeatureCollection", "features": ['
    for number, row in enumerate(sheet.rows):
        values = dict(zip(sheet.columns, row, strict=True))
        point = [extent.rounded(values.pop(name)) for name in ("longitude", "latitude")]
        hidden = () if extent.decimals is None else _FINE_PLACES
        feature = {
            "type": "Feature",
            "id": values.pop("id"),
            "geometry": None if None in point else {"type": "Point", "coordinates": point},
            "properties": {name: value for name, value in values.items() if name not in hidden},
        }
        yield f"{',' if number else ''}\n{json.dumps(feature, ensure_ascii=False, default=str)}".encode()
    yield b"\n]}\n"
