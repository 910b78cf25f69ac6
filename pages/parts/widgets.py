"""Small pieces that put the report's text, tables, charts and maps on a page."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit_folium import st_folium

from solver.report import downloads, maps, page
from solver.report.view import Figure, Map, Table

MOST_SENTENCES = 30
ROW_PIXELS = 33


def plain(text: object) -> str:
    """Labels, captions and alerts are Markdown, with emoji and colours written between colons."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", lambda mark: "\\" + mark[0], str(text))
    return re.sub(r":(?=[a-z])|(?<=www)(?=\\\.)|:(?=\\/)", lambda mark: mark[0] + "\u2060", escaped)


def bullets(sentences: Sequence[str]) -> str:
    more = [f"And {len(sentences) - MOST_SENTENCES:,} more."] if len(sentences) > MOST_SENTENCES else []
    return "\n".join(f"- {plain(sentence)}" for sentence in [*sentences[:MOST_SENTENCES], *more])


def faults(heading: str, sentences: Sequence[str]) -> None:
    st.error(f"{plain(heading)}\n\n{bullets(sentences)}")


def figures(items: Iterable[Figure]) -> None:
    st.html(page.cards(items))


def table(shown: Table, most_rows: int = 12) -> None:
    if shown.note:
        st.caption(plain(shown.note))
    decimals = {heading: places for heading in shown.frame if (places := shown.decimals(heading)) is not None}
    formats = {heading: st.column_config.NumberColumn(format=f"%,.{places}f") for heading, places in decimals.items()}
    frame = shown.frame.astype({heading: str for heading in shown.frame if heading not in decimals})
    height = ROW_PIXELS * (min(len(frame), most_rows) + 1) + 3
    st.dataframe(frame, hide_index=True, column_config=formats, height=height, row_height=ROW_PIXELS, placeholder="")


def chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, config={"displaylogo": False})


def draw_map(drawn: Map, key: str, height: int = 520, legend_open: bool = True) -> None:
    drawing = maps.folium_map(drawn, legend_open=legend_open)
    st_folium(drawing, key=key, height=height, use_container_width=True, returned_objects=[], render=False)


def download(label: str, name: str, ending: str, content: Callable[[], bytes], **style: Any) -> None:
    """The file is made only when it is asked for."""
    file_name = re.sub(r'[\\/:*?"<>|\s]+', " ", name).strip()[:80] + ending
    media_type = downloads.FORMATS[ending].media_type
    st.download_button(label, content, file_name, media_type, on_click="ignore", icon=":material/download:", **style)


def sections(names: Sequence[str], key: str) -> str:
    """Tabs of which only the chosen one is built, so that a click stays quick and no map starts hidden."""
    if st.session_state.get(key) not in names:
        st.session_state[key] = names[0]
    return st.segmented_control(key, names, key=key, required=True, label_visibility="collapsed") or names[0]
