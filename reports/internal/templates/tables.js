"use strict";
// Sorts any table marked data-sortable, and filters the table that a form names in data-filters.
for (const table of document.querySelectorAll("table[data-sortable]")) {
  const collator = new Intl.Collator("en", { numeric: true });
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const keyed = Array.from(table.tBodies[0].rows, (row) => {
        const cell = row.cells[heading.cellIndex];
        return [cell.dataset.order ?? cell.textContent.trim(), row];
      });
      keyed.sort((a, b) => sign * collator.compare(a[0], b[0]));
      table.tBodies[0].replaceChildren(...keyed.map((pair) => pair[1]));
    });
  }
}

for (const form of document.querySelectorAll("form[data-filters]")) {
  const rows = Array.from(document.getElementById(form.dataset.filters).tBodies[0].rows, (row) => [
    row,
    row.textContent.toLowerCase(),
  ]);
  const apply = () => {
    const words = form.elements.text.value.toLowerCase().split(/\s+/);
    const choices = Array.from(form.querySelectorAll("select")).filter((choice) => choice.value);
    let shown = 0;
    for (const [row, text] of rows) {
      const fits = choices.every((choice) => row.dataset[choice.name].split("|").includes(choice.value));
      row.hidden = !(fits && words.every((word) => text.includes(word)));
      shown += !row.hidden;
    }
    form.querySelector("output").value = `${shown} of ${rows.length}`;
  };
  form.addEventListener("input", apply);
  form.addEventListener("submit", (event) => event.preventDefault());
  apply();
}

// A cell of the heat map shows its findings.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-family]");
  if (!link) return;
  const form = document.querySelector("form[data-filters=finding-table]");
  form.reset();
  form.elements.participant.value = link.closest("tr").dataset.participant;
  form.elements.family.value = link.dataset.family;
  form.dispatchEvent(new Event("input"));
});
