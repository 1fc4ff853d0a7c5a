// Builds rows, and sorts a table by the heading that was clicked.

function numberCell(value, decimals = 0) {
  return element("td", { "data-value": value }, digits(value, decimals));
}

function labelledRow(label, ...cells) {
  return element("tr", {}, element("th", { scope: "row", class: "text" }, label), ...cells);
}

function makeSortable(table) {
  const headings = findAll("thead th", table);
  for (const heading of headings) {
    heading.addEventListener("click", () => {
      const first = heading.classList.contains("text") ? "ascending" : "descending";
      const second = first === "ascending" ? "descending" : "ascending";
      const order = heading.getAttribute("aria-sort") === first ? second : first;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", order);
      sortRows(table);
    });
  }
}

// Cells with no number go last in either direction.
function sortRows(table) {
  const heading = find("th[aria-sort]", table);
  const sign = heading.getAttribute("aria-sort") === "ascending" ? 1 : -1;
  const collator = new Intl.Collator(language(), { numeric: true });
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    const words = cell.dataset.order ?? (find(`[lang=${language()}]`, cell) ?? cell).textContent;
    return { row, words, value: Number(cell.dataset.value?.replace("inf", "Infinity")) };
  });
  keyed.sort((a, b) => {
    const [aBlank, bBlank] = [Number.isNaN(a.value), Number.isNaN(b.value)];
    if (aBlank !== bBlank) return aBlank - bBlank;
    return sign * (aBlank ? collator.compare(a.words, b.words) : a.value - b.value);
  });
  for (const { row } of keyed) table.tBodies[0].append(row);
}
