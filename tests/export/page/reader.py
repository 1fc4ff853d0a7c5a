"""Someone with the page open from a file, and no network."""

import io
import re

from PIL import Image

from benchmarks.chromium import READY

_SCREEN_POINT = """([lon, lat]) => {
    const box = leafletMap.getContainer().getBoundingClientRect();
    const point = leafletMap.latLngToContainerPoint([lat, lon]);
    return [box.left + point.x, box.top + point.y];
}"""


class Reader:
    def __init__(self, browser, locale):
        self.requests, self.errors, self._url = [], [], None
        self.page = page = browser.new_page(locale=locale)
        page.set_default_timeout(20_000)
        page.context.route(lambda url: url != self._url, lambda route: route.abort())
        page.on("request", lambda r: r.url == self._url or self.requests.append(r.url))
        page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        page.on("pageerror", lambda error: self.errors.append(error.stack))

    def open(self, path, size):
        self._url = path.as_uri()
        self.page.unroute_all()
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.goto(self._url)
        self.page.wait_for_selector(READY)

    def leave(self):
        """The errors and requests since the page was opened."""
        self.page.wait_for_timeout(20)
        self.page.goto("about:blank")
        found = [*self.errors, *self.requests]
        self.errors.clear()
        self.requests.clear()
        return found

    def text(self, selector):
        """Only what can be seen."""
        return "\n".join(self.page.locator(f"{selector} >> visible=true").all_inner_texts())

    def rows(self, selector):
        return self.page.locator(selector).evaluate_all(
            "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()))"
        )

    def shapes(self, drawing):
        return self.page.locator(f'.leaflet-pane[data-name="{drawing}"] path')

    def toggle(self, selector):
        self.page.click("#layers summary")
        self.page.click(f"#layers {selector}")
        self.page.click("#layers summary")

    def centre(self, lon, lat, zoom):
        move = "([at, zoom]) => void leafletMap.closePopup().setView(at, zoom, {animate: false})"
        self.page.evaluate(move, [[lat, lon], zoom])

    def click_map(self, lon, lat, zoom=16):
        self.centre(lon, lat, zoom)
        self.page.wait_for_selector(".leaflet-popup", state="detached")
        self.page.mouse.click(*self.page.evaluate(_SCREEN_POINT, [lon, lat]))
        self.page.wait_for_selector(".leaflet-popup")

    def colours_at(self, *points):
        picture = Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")
        pixels = (map(round, self.page.evaluate(_SCREEN_POINT, list(point))) for point in points)
        return ["#{:02x}{:02x}{:02x}".format(*picture.getpixel(tuple(xy))) for xy in pixels]

    def printed_sheets(self):
        """The width and height of each sheet, in mm."""
        pdf = self.page.pdf(prefer_css_page_size=True)
        boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
        return [tuple(round(float(side) * 25.4 / 72) for side in box) for box in boxes]


def number(text):
    return float(re.sub(r"[^\d.-]", "", text.replace("−", "-")))
