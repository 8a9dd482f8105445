"""A scene in plane coordinates, drawn as a chart."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from flpcore.views.figures import escape
from flpcore.views.maps.scene import Scene
from flpcore.views.palette import WHITE

_SYMBOLS = {"triangle": "triangle-up"}


def scene_figure(scene: Scene) -> go.Figure:
    lines = scene.lines.groupby(["colour", np.ceil(scene.lines["width"].astype(float))])
    figure = go.Figure([_flow_trace(rows, colour, width) for (colour, width), rows in lines])
    markers = scene.markers
    figure.add_scatter(
        x=markers["x"],
        y=markers["y"],
        mode="markers+text",
        text=markers["label"].map(escape),
        textposition="top center",
        cliponaxis=False,
        hovertext="<b>" + markers["title"].map(escape) + "</b><br>" + markers["detail"].map(escape),
        hoverinfo="text",
        marker={
            "symbol": markers["shape"].replace(_SYMBOLS),
            "size": markers["size"],
            "color": markers["colour"],
            "opacity": 1,
            "line": {
                "color": markers["edge"].replace("", WHITE),
                "width": np.where(markers["shape"] == "circle", 0.8, 3),
            },
        },
    )
    figure.update_layout(showlegend=False, margin={"l": 0, "r": 0, "t": 20, "b": 0})
    figure.update_xaxes(title="x", zeroline=False, showgrid=True)
    return figure.update_yaxes(title="y", zeroline=False, scaleanchor="x")


def _flow_trace(rows: pd.DataFrame, colour: str, width: float) -> go.Scatter:
    x, y = (np.c_[rows[axis], rows[f"to_{axis}"], np.full(len(rows), np.nan)].ravel() for axis in "xy")
    return go.Scatter(
        x=x, y=y, mode="lines", line={"color": colour, "width": width}, opacity=0.5, hoverinfo="skip"
    )
