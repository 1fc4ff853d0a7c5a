// Writes names on the map. Where two would collide, the upper drawing and the earlier feature win.

const LABEL_HEIGHT_PX = 14;
const SQUARE_PX_PER_LABEL = 9000; // in one drawing, so that names do not bury the map

class Labels {
  constructor(map, overlays) {
    this.map = map;
    // Bare names, such as towns, give way to the labels of things that are drawn.
    const bare = (overlay) => overlay.style.radius_px === 0;
    const labelled = overlays.filter((overlay) => overlay.spec.label).reverse();
    this.overlays = labelled.sort((a, b) => bare(a) - bare(b));
    this.pane = map.createPane("labels");
    this.pane.style.zIndex = 620;
    this.ruler = document.createElement("canvas").getContext("2d");
    map.on("zoomstart", () => this.pane.replaceChildren());
    map.on("moveend", () => this.redraw());
  }

  redraw() {
    this.pane.replaceChildren();
    const size = this.map.getSize();
    this.view = L.bounds([0, 0], size);
    this.taken = [];
    const family = getComputedStyle(this.pane).fontFamily;
    for (const overlay of this.overlays) {
      const features = overlay.shown();
      const radius = features[0]?.points.length ? overlay.style.radius_px : 0;
      const spots = features.map((feature) => this.map.latLngToContainerPoint(feature.anchor));
      for (const spot of radius ? spots : []) {
        if (!this.view.contains(spot)) continue;
        this.taken.push(L.bounds(spot.subtract([radius, radius]), spot.add([radius, radius])));
      }
      const font = `${radius ? "bold 12.5px" : "11px"}/${LABEL_HEIGHT_PX}px ${family}`;
      let room = (size.x * size.y) / SQUARE_PX_PER_LABEL;
      features.forEach((feature, index) => {
        const words = labelOf(feature, overlay.spec.label);
        if (room < 1 || !words || !this.view.contains(spots[index])) return;
        const label = this.write(words, font, spots[index], radius);
        label?.classList.toggle("on-line", !feature.points.length && !overlay.style.fill);
        if (label) room--;
      });
    }
  }

  // Centred on the spot, or beside a dot of that radius. Returns null if there is no room.
  write(words, font, spot, radius) {
    this.ruler.font = font;
    const half = L.point(this.ruler.measureText(words).width / 2 + 3, LABEL_HEIGHT_PX / 2 + 2);
    const [x, y] = [half.x + radius + 1, half.y + radius + 1];
    const shifts = radius
      ? [
          [x, 0],
          [-x, 0],
          [0, -y],
          [0, y],
        ]
      : [[0, 0]];
    const box = shifts
      .map((shift) => L.bounds(spot.add(shift).subtract(half), spot.add(shift).add(half)))
      .find((each) => this.view.contains(each) && !this.taken.some((old) => old.overlaps(each)));
    if (!box) return null;
    this.taken.push(box);
    const corner = this.map.containerPointToLayerPoint(box.min.add([3, 2]));
    const label = element("span", { class: "map-label" }, words);
    Object.assign(label.style, { font, left: `${corner.x}px`, top: `${corner.y}px` });
    this.pane.append(label);
    return label;
  }
}

function labelOf({ attributes }, column) {
  const english = language() === "en" && attributes.get(`${column}_en`);
  return String(english || (attributes.get(column) ?? "")).replace(/\s+/g, " ");
}
