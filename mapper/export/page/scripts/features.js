// A feature's shape, and whether a click falls on it.

const CLICK_REACH_PX = 5;

class Feature {
  points = [];
  lines = [];
  rings = []; // shells and holes alike: the even-odd rule tells them apart
  bounds = L.latLngBounds([]);

  constructor(attributes, anchor) {
    this.attributes = attributes;
    this.anchor = anchor;
  }

  static async read({ count, columns, anchors, paths }) {
    const { feature, dimension, length, lon, lat } = await unpackAll(paths);
    const features = Array.from({ length: count }, (_, index) => {
      const attributes = new Map(columns.map(([name, values]) => [name, values[index]]));
      return new Feature(attributes, anchors?.[index]);
    });
    let next = 0;
    length.forEach((corners, path) => {
      const owner = features[feature[path]];
      const positions = [];
      for (const end = next + corners; next < end; next++) {
        positions.push(new L.LatLng(lat[next], lon[next]));
      }
      owner.bounds.extend(L.latLngBounds(positions));
      if (dimension[path] === 0) owner.points.push(positions[0]);
      else (dimension[path] === 1 ? owner.lines : owner.rings).push(positions);
    });
    return features;
  }

  contains(position) {
    if (!this.bounds.contains(position)) return false;
    const { lat, lng } = position;
    let inside = false;
    for (const ring of this.rings) {
      for (let i = 1; i < ring.length; i++) {
        const [a, b] = [ring[i - 1], ring[i]];
        if (a.lat > lat === b.lat > lat) continue;
        if (lng < a.lng + ((lat - a.lat) / (b.lat - a.lat)) * (b.lng - a.lng)) inside = !inside;
      }
    }
    return inside;
  }

  // Whether one of its points, lines or outlines is within `reachPx` on the screen.
  passesNear(map, position, reachPx) {
    const click = map.project(position);
    const corners = [-reachPx, reachPx].map((shift) => map.unproject(click.add([shift, shift])));
    if (!this.bounds.intersects(L.latLngBounds(corners))) return false;
    const paths = [...this.points.map((point) => [point, point]), ...this.lines, ...this.rings];
    return paths.some((path) => {
      const pixels = path.map((corner) => map.project(corner));
      const gap = (end, i) => L.LineUtil.pointToSegmentDistance(click, pixels[i], end);
      return pixels.slice(1).some((end, i) => gap(end, i) <= reachPx);
    });
  }
}
