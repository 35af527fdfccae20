"use strict";
// The buttons are made here, so that a page without scripts has none that do nothing.
const table = document.querySelector("table");
const body = table.tBodies[0];
const rows = [...body.rows];
const headings = [...table.tHead.rows[0].cells];
const byName = new Intl.Collator(undefined, { numeric: true }).compare;

function sortBy(heading) {
  const column = heading.cellIndex;
  const before = heading.getAttribute("aria-sort");
  const isRising = before ? before === "descending" : column === 0;
  const compare = column === 0 ? byName : (a, b) => a - b;
  const keyOf = (cell) => (column === 0 ? cell.firstChild.textContent : cell.dataset.value);
  const keyed = rows.map((row) => ({ row, key: keyOf(row.cells[column]) }));
  const known = keyed.filter(({ key }) => key !== undefined);
  const unknown = keyed.filter(({ key }) => key === undefined);
  known.sort((a, b) => (isRising ? 1 : -1) * compare(a.key, b.key));
  body.replaceChildren();
  for (const { row } of [...known, ...unknown]) body.append(row);
  for (const other of headings) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", isRising ? "ascending" : "descending");
}

for (const heading of headings) {
  const button = document.createElement("button");
  const label = document.createElement("span");
  label.append(heading.firstChild);
  button.append(label, ...heading.childNodes);
  button.addEventListener("click", () => sortBy(heading));
  heading.append(button);
}
