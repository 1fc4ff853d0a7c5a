// Fits the page to one A4 sheet while it prints. print.css holds the layout.

const SHEET_HEIGHT_PX = (274 / 25.4) * 96;
const PRINTED_ROWS = 12;
const PRINT_SCALES = [0.85, 0.8, 0.75, 0.7, 0.65, 0.6, 0.55, 0.5, 0.45, 0.4];

function enablePrinting(atlas) {
  const { map } = atlas;
  const sheet = find("#sheet");
  let before = null;

  addEventListener("beforeprint", () => {
    if (before) return;
    before = { centre: map.getCenter(), zoom: map.getZoom(), scroll: find("main").scrollTop };
    // The sheet's map has another shape. It shows the study if the screen did, or else the view.
    const view = map.getBounds();
    const focus = atlas.focus();
    const fitted = view.contains(focus) && map.getBoundsZoom(focus) - map.getZoom() < 0.5;
    document.documentElement.classList.add("print");
    findAll("table.sortable").forEach(shorten);
    atlas.fit(fitted ? focus : view);
    for (const scale of PRINT_SCALES) {
      sheet.style.zoom = scale;
      if (document.body.offsetHeight <= SHEET_HEIGHT_PX) break;
    }
  });

  addEventListener("afterprint", () => {
    if (!before) return;
    document.documentElement.classList.remove("print");
    sheet.style.zoom = "";
    for (const note of findAll(".shortened")) note.remove();
    map.invalidateSize().setView(before.centre, before.zoom, { animate: false });
    find("main").scrollTop = before.scroll;
    before = null;
  });

  find("#print").addEventListener("click", () => print());
}

function shorten(table) {
  const rows = [...table.tBodies[0].rows];
  rows.forEach((row, index) => row.classList.toggle("unprinted", index >= PRINTED_ROWS));
  if (rows.length <= PRINTED_ROWS) return;
  const words = say(
    `The first ${PRINTED_ROWS} of ${digits(rows.length)} rows.`,
    `全${digits(rows.length)}行のうち先頭の${PRINTED_ROWS}行`,
  );
  table.after(element("p", { class: "note shortened" }, words));
}
