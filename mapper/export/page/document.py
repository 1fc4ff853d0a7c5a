"""Joins the templates, styles, scripts and data into one file."""

import base64
import hashlib
import json
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup
from xstatic.pkg import leaflet

from mapper.core import numbers
from mapper.core.second_process import elsewhere
from mapper.core.text import catalogue, tr_in
from mapper.export.charts import chart_svg
from mapper.export.page import wording
from mapper.export.page.leaflet_map import leaflet_map
from mapper.export.page.overlays import Overlays, begin_overlays
from mapper.export.wording import MARKS
from mapper.model.result import Panel, Result

_HERE = Path(__file__).parent
_LEAFLET = Path(leaflet.BASE_DIR)
_TILE_SERVER = "https://cyberjapandata.gsi.go.jp"
_STYLES = [_HERE / "styles" / f"{name}.css" for name in ("page", "tables", "map", "print")]
_RETURN = ';return typeof start === "function" ? start : null;'
_MESSAGE = re.compile(r'\b(?:say|tr)\(\s*("(?:[^"\\]|\\.)*")')


def write_page(result: Result, path: Path, drawn: Callable[[], Overlays] | None = None) -> None:
    """`drawn` is from `begin_overlays`, if that was called sooner."""
    panels, templates, drawn = result.panels, _templates(result), drawn or begin_overlays(result)
    map_html, map_script = elsewhere(leaflet_map)()
    script = _script(map_script, panels)
    data = {
        "title": vars(result.title),
        "bounds": [float(edge) for edge in result.bounds],
        "tileServer": _TILE_SERVER,
        "numbers": numbers.RULES,
        "messages": _messages(script),
        "panels": [panel.data() for panel in panels],
        "overlays": drawn(),
    }
    credits = [each.credit for each in result.drawings if each.on_map]
    credits += [each.credit for each in result.notes.inputs]

    def rendered(template: Path, panel: Panel) -> Markup:
        return Markup(templates.from_string(_read([template])).render(panel.context))

    page = templates.get_template("page.html").render(
        leads=[rendered(panel.lead, panel) for panel in panels if panel.lead],
        panel_sections=[rendered(panel.sections, panel) for panel in panels if panel.sections],
        shown=[each for panel in panels for each in panel.shows],
        credits=[credit for credit in dict.fromkeys(credits) if credit],
        policy=_policy(script),
        style=_style(panels),
        map_html=map_html,
        script=script,
        data=_script_safe_json(data),
    )
    # A file name that is not valid Unicode must not stop the page.
    path.write_bytes(page.encode("utf-8", "replace"))


def _templates(result: Result) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # which costs more than it saves on one rendering
    )
    templates.globals.update(result=result, say=wording.say, tr_in=tr_in, numbers=numbers)
    templates.globals.update(words=wording, chart_svg=chart_svg, MARKS=MARKS)
    return templates


def _script(map_script: str, panels: Sequence[Panel]) -> str:
    """Our files share one scope, and each panel has one inside it. main.js runs them all."""
    first, last = _HERE / "scripts/text.js", _HERE / "scripts/main.js"
    own = _read([first, *sorted(set(first.parent.glob("*.js")) - {first, last})])
    starts = ",".join(f"(() => {{\n{_read(panel.scripts)}\n{_RETURN}}})()" for panel in panels)
    own += f"\nconst PANELS = [{starts}];\n{_read([last])}"
    library = _read([_LEAFLET / "leaflet.js"]).partition("//# sourceMappingURL")[0]
    script = f'{library}\n{map_script}\n(() => {{\n"use strict";\n{own}}})();\n'
    # In a panel's string or comment, these would end the script element early, or never.
    return re.sub(r"(?i)<(?=/script|!--)", r"\\x3c", script)


def _messages(script: str) -> list[tuple[str, str]]:
    """The catalogue's entries that the script asks for."""
    asked = set(_MESSAGE.findall(script))
    plain = ((en, ja) for (context, en), ja in catalogue().items() if context is None)
    return [(en, ja) for en, ja in plain if json.dumps(en, ensure_ascii=False) in asked]


def _style(panels: Sequence[Panel]) -> str:
    # Leaflet's pictures belong to controls and markers that the page does not use.
    library = re.sub(r"url\([^)]*\)", "none", _read([_LEAFLET / "leaflet.css"]))
    return library + _read([*_STYLES, *(file for panel in panels for file in panel.styles)])


def _read(files: Iterable[Path]) -> str:
    return "\n".join(file.read_text("utf-8-sig") for file in files)


def _policy(script: str) -> str:
    """The browser then runs no script but ours, and asks for nothing but GSI's tiles."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        f"img-src data: {_TILE_SERVER}"
    )


def _script_safe_json(data: dict[str, Any]) -> str:
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")
