// Fills one table from its columns, and sorts and searches all its rows while showing a few.
"use strict";

const FIRST_ROWS = 10;
const MORE_ROWS = 100;
const PRINTED_WHOLE = 50; // a table of up to so many rows prints them all
const collator = new Intl.Collator("en", { numeric: true });

// Case and accents do not count in a search.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function formatter({ decimals }) {
  if (decimals === null) return (value) => value ?? "";
  const fixed = new Intl.NumberFormat("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  const least = 10 ** -decimals;
  return (value) => {
    if (value === null) return "–";
    // A small figure must not read as zero.
    return value > 0 && value < least / 2 ? `<${fixed.format(least)}` : fixed.format(value);
  };
}

// linkTo gives a function that shows a row's charts, or nothing if the page has none for it.
function fillListing(card, { columns, links }, linkTo) {
  const [head, body, search] = ["thead tr", "tbody", "input"].map((selector) => card.querySelector(selector));
  const [count, more] = card.querySelector(".paging").children;
  const formats = columns.map(formatter);
  const all = columns[0].values.map((_, row) => row);
  let [sorted, shown, texts] = [all, all.length <= 1.5 * FIRST_ROWS ? all.length : FIRST_ROWS, null];

  function matching() {
    const words = folded(search.value).split(/\s+/).filter(Boolean);
    if (!words.length) return sorted;
    texts ??= all.map((row) => folded(columns.map(({ values }, n) => formats[n](values[row])).join(" ")));
    return sorted.filter((row) => words.every((word) => texts[row].includes(word)));
  }

  function addCell(line, row, n) {
    const [cell, value] = [line.insertCell(), columns[n].values[row]];
    const follow = n === 0 && links && linkTo(links[row]);
    const holder = follow ? cell.appendChild(document.createElement("button")) : cell;
    holder.textContent = formats[n](value);
    if (follow) Object.assign(holder, { className: "link", title: "Show its charts", onclick: follow });
    if (columns[n].decimals !== null) Object.assign(cell, { className: "number", title: value ?? "" });
    else if (cell.textContent.length > 20) cell.className = "long";
  }

  function show(onPaper = false) {
    const rows = matching();
    const most = onPaper && rows.length <= PRINTED_WHOLE ? rows.length : shown;
    body.replaceChildren();
    for (const row of rows.slice(0, most)) {
      const line = body.insertRow();
      columns.forEach((_, n) => addCell(line, row, n));
    }
    const total = `${rows.length.toLocaleString("en")} ${rows.length === 1 ? "row" : "rows"}`;
    const part = rows.length > most ? `${most.toLocaleString("en")} of ${total}` : total;
    count.textContent = search.value.trim() ? `${part} found for “${search.value.trim()}”` : part;
    more.hidden = rows.length <= most;
  }

  function sortBy({ values, decimals }, header) {
    const isNumber = decimals !== null;
    const was = header.getAttribute("aria-sort");
    const sign = (was ? was === "ascending" : isNumber) ? -1 : 1;
    for (const other of head.children) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = isNumber ? (a, b) => a - b : collator.compare;
    const known = all.filter((row) => values[row] !== null).sort((a, b) => sign * compare(values[a], values[b]));
    sorted = [...known, ...all.filter((row) => values[row] === null)];
    show();
  }

  for (const column of columns) {
    const header = head.appendChild(document.createElement("th"));
    const button = header.appendChild(document.createElement("button"));
    header.scope = "col";
    header.classList.toggle("number", column.decimals !== null);
    const [name, unit] = column.name.split(/ (?=\(.*\)$)/);
    button.textContent = name;
    if (unit) button.append(" ", Object.assign(document.createElement("small"), { textContent: unit }));
    button.onclick = () => sortBy(column, header);
  }
  search.oninput = () => show();
  addEventListener("beforeprint", () => show(true));
  addEventListener("afterprint", () => show());
  more.onclick = () => {
    shown += MORE_ROWS;
    show();
  };
  show();
}
