"""A scene on the globe, drawn with pydeck. Without tiles it asks no outside host for anything."""

import json
from base64 import b64encode
from typing import Any, Literal

import pandas as pd
import pydeck as pdk
from pydeck.bindings.json_tools import default_serialize
from pydeck.types import String

from flpcore.views.maps.outlines import View, fitted_view, outlines
from flpcore.views.maps.scene import Scene
from flpcore.views.palette import INK, WHITE, channels

# In a square of side 64.
SHAPES = {
    "circle": "M32 2a30 30 0 1 0 0 60a30 30 0 1 0 0-60z",
    "square": "M4 4h56v56h-56z",
    "diamond": "M32 0l32 32l-32 32l-32-32z",
    "triangle": "M32 0l31 52h-62z",
}
_TOOLTIP = {
    "html": "<b>{title}</b><br>{detail}",
    "style": {"whiteSpace": "pre-line", "color": WHITE, "backgroundColor": INK, "fontSize": "13px"},
}
_BORDER = [128, 134, 142]


class _Deck(pdk.Deck):
    """pydeck's own JSON is indented, which makes it many times larger and slower, and is written at every call."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._json = json.dumps(self, default=default_serialize, separators=(",", ":"))

    def to_json(self) -> str:
        return self._json


def scene_deck(scene: Scene, tiles: Literal["light", "dark"] | None = None, room: float = 1.0) -> pdk.Deck:
    view = fitted_view(scene.markers["x"].to_numpy(), scene.markers["y"].to_numpy(), room)
    markers, lines = _prepared(scene.markers, view), _prepared(scene.lines, view)
    is_customer = markers["shape"] == "circle"
    beneath = ~is_customer.cummax()
    layers = [
        *([] if tiles else _outline_layers(view)),
        _site_layer(markers[beneath], "idle-sites"),
        _line_layer(lines),
        _customer_layer(markers[is_customer]),
        _site_layer(markers[~is_customer & ~beneath], "sites"),
        _label_layer(markers[markers["label"] != ""]),
    ]
    background: dict[str, Any] = (
        {"map_provider": "carto", "map_style": tiles} if tiles else {"map_provider": None}
    )
    state = pdk.ViewState(view.longitude, view.latitude, view.zoom)
    return _Deck(layers, initial_view_state=state, tooltip=_TOOLTIP, **background)


def _prepared(rows: pd.DataFrame, view: View) -> pd.DataFrame:
    changed = {name: view.near(rows[name].to_numpy(float)) for name in ("x", "to_x") if name in rows}
    # deck.gl reads any text that starts with @@ as an expression.
    for name in rows.columns.intersection(["title", "detail", "label"]):
        changed[name] = rows[name].astype("str").str.replace(r"^@@", " @@", regex=True)
    return rows.assign(**changed)


def _records(rows: pd.DataFrame, *columns: str) -> list[dict[str, Any]]:
    chosen = rows[[*columns, "x", "y", "title", "detail"]].round(5).to_dict("records")
    return [row | {"colour": channels(row["colour"])} if "colour" in row else row for row in chosen]


def _outline_layers(view: View) -> list[pdk.Layer]:
    """Translucent, so that they suit either theme."""
    styles = {
        "countries": ([140, 146, 152, 40], 150),
        "regions": ([0, 0, 0, 0], 45),
        "lakes": ([86, 150, 210, 50], 60),
    }
    return [
        pdk.Layer(
            "PolygonLayer",
            [{"ring": ring} for ring in outlines(kind, view)],
            id=kind,
            get_polygon="ring",
            position_format=String("XY"),
            get_fill_color=fill,
            get_line_color=[*_BORDER, opacity],
            get_line_width=0.7,
            line_width_units=String("pixels"),
        )
        for kind, (fill, opacity) in styles.items()
    ]


def _line_layer(lines: pd.DataFrame) -> pdk.Layer:
    return pdk.Layer(
        "LineLayer",
        _records(lines, "to_x", "to_y", "width", "colour"),
        id="flows",
        get_source_position="[x, y]",
        get_target_position="[to_x, to_y]",
        get_width="width",
        get_color="colour",
        opacity=0.3,
        pickable=True,
    )


def _customer_layer(customers: pd.DataFrame) -> pdk.Layer:
    customers = customers.sort_values("size", ascending=False)
    edges = [channels(edge or WHITE) for edge in customers["edge"]]
    return pdk.Layer(
        "ScatterplotLayer",
        _records(customers.assign(edge=edges), "size", "colour", "edge"),
        id="customers",
        get_position="[x, y]",
        get_radius="size / 2",
        radius_units=String("pixels"),
        get_fill_color="colour",
        stroked=True,
        get_line_color="edge",
        get_line_width=0.8,
        line_width_units=String("pixels"),
        pickable=True,
    )


def _site_layer(sites: pd.DataFrame, name: str) -> pdk.Layer:
    """An icon has one colour, so a marker is three: its edge, a white gap, and its fill."""
    size = sites["size"].where(sites["shape"] == "square", 1.3 * sites["size"])
    edge = (size / 3).clip(upper=7)
    parts = [
        sites.assign(size=size + edge, colour=sites["edge"]),
        sites.assign(size=size, colour=WHITE),
        sites.assign(size=size - 3),
    ]
    paths = "".join(
        f'<path transform="translate({80 * place} 0)" d="{path}"/>'
        for place, path in enumerate(SHAPES.values())
    )
    atlas = f'<svg xmlns="http://www.w3.org/2000/svg" width="{80 * len(SHAPES)}" height="64">{paths}</svg>'
    return pdk.Layer(
        "IconLayer",
        _records(pd.concat(parts).sort_index(kind="stable"), "shape", "size", "colour"),
        id=name,
        icon_atlas=String(f"data:image/svg+xml;base64,{b64encode(atlas.encode()).decode()}"),
        icon_mapping={
            shape: {"x": 80 * place, "y": 0, "width": 64, "height": 64, "mask": True}
            for place, shape in enumerate(SHAPES)
        },
        get_position="[x, y]",
        get_icon="shape",
        get_size="size",
        get_color="colour",
        pickable=True,
    )


def _label_layer(labelled: pd.DataFrame) -> pdk.Layer:
    return pdk.Layer(
        "TextLayer",
        _records(labelled, "label", "size"),
        id="labels",
        get_position="[x, y]",
        get_text="label",
        get_size=12,
        get_color=channels(INK),
        get_pixel_offset="[0, -size / 2 - 14]",
        character_set=String("auto"),
        font_family=String("sans-serif"),
        font_weight=600,
        font_settings={"fontSize": 24},
        background=True,
        background_padding=[3, 1],
        get_background_color=[*channels(WHITE), 215],
    )
