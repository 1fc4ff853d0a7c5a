// Starts the page. `leafletMap` is the map that folium made.

async function start() {
  const data = JSON.parse(find("#data").textContent);
  const setLanguage = (tongue) => {
    document.documentElement.lang = tongue;
    document.title = data.title[tongue];
  };
  const asked = location.hash.match(/^#(en|ja)$/)?.[1];
  setLanguage(asked ?? (navigator.language.startsWith("ja") ? "ja" : "en"));
  findAll("table.sortable").forEach(makeSortable);

  const atlas = await Atlas.open(leafletMap, data);
  if (data.dishes) startDishStudy(data.dishes, atlas);
  // The legend takes its room from the map, so it comes before the fit.
  atlas.showLegend();
  atlas.fit(atlas.focus());
  atlas.redraw();
  enablePrinting(atlas);
  find("#language").addEventListener("click", () => {
    setLanguage(language() === "ja" ? "en" : "ja");
    atlas.labels.redraw();
    atlas.refreshPopup();
  });
  find("#unsupported").remove();
  document.body.dataset.ready = "";
}

start();
