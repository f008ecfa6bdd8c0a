// Fills one table from its columns, and sorts and searches all its rows while showing a few.
"use strict";

const FIRST_ROWS = 10;
const MORE_ROWS = 100;
const PRINTED_WHOLE = 50; // a table of up to so many rows prints them all
const collator = new Intl.Collator("en", { numeric: true });

// Case and accents do not count in a search.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

// One number of decimals serves a whole column, by its unit and the size of its figures.
function decimalsOf({ name, kind, values }) {
  const sizes = values.filter(Boolean).map(Math.abs);
  if (kind === "count") return 0;
  if (name.endsWith("(per 100)")) return 2;
  if (name.endsWith("(%)")) return sizes.every((size) => size >= 5 && size <= 99.5) && sizes.some((size) => size >= 25) ? 1 : 2;
  if (!sizes.length || sizes.some((size) => size >= 100)) return 0;
  return sizes.every((size) => size >= 10) || name.endsWith("(bp)") ? 1 : 2;
}

function formatter(column) {
  if (column.kind === "text") return (value) => value ?? "";
  const decimals = decimalsOf(column);
  const fixed = new Intl.NumberFormat("en", {
    minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative",
  });
  const least = 10 ** -decimals;
  return (value) => {
    if (value === null) return "–";
    // A small figure must not read as zero.
    return value > 0 && value < least / 2 ? `<${fixed.format(least)}` : fixed.format(value);
  };
}

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
const eachCaution = (cells) => [...new Set(cells.flatMap((cell) => cell?.split(", ") ?? []))];
const badges = (cells, meanings) =>
  eachCaution(cells).map((text) => element("span", { className: "caution", textContent: text, title: meanings[text] }));

const redrawers = new WeakMap(); // for each table, the function that shows its rows on screen or on paper

function fillListing(card, { columns, links, meanings }) {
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
    if (columns[n].name === "caution") {
      cell.className = "cautioned";
      cell.append(...badges([value], meanings));
      return;
    }
    const [textContent, key] = [formats[n](value), columns[n].keys?.[row]];
    const onclick = n === 0 && links && chartLink(links[row]);
    if (hasPage(key)) cell.append(element("a", { textContent, href: addressOf(key) }));
    else if (onclick) cell.append(element("button", { textContent, onclick, className: "link", title: "Show its charts" }));
    else cell.textContent = textContent;
    if (columns[n].kind !== "text") Object.assign(cell, { className: "number", title: value ?? "" });
    else if (cell.textContent.length > 30) cell.className = "long";
    else if (cell.textContent.includes(" ")) cell.className = "words";
  }

  function show(onPaper = false) {
    const rows = matching();
    const most = onPaper && rows.length <= PRINTED_WHOLE && !card.closest("#name") ? rows.length : shown;
    body.replaceChildren();
    for (const row of rows.slice(0, most)) {
      const line = body.insertRow();
      columns.forEach((_, n) => addCell(line, row, n));
    }
    const total = `${rows.length.toLocaleString("en")} ${rows.length === 1 ? "row" : "rows"}`;
    const part = rows.length > most ? `${most.toLocaleString("en")} of ${total}` : total;
    count.textContent = search.value.trim() ? `${part} found for “${search.value.trim()}”` : part;
    more.hidden = rows.length <= most;
    card.classList.toggle("whole", all.length <= 1.5 * FIRST_ROWS);
  }

  function sortBy({ values, kind }, header) {
    const isNumber = kind !== "text";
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
    header.classList.toggle("number", column.kind !== "text");
    const [name, unit] = column.name.replace(/^caution$/, "Caution").split(/ (?=\(.*\)$)/);
    button.textContent = name;
    if (unit) button.append(" ", Object.assign(document.createElement("small"), { textContent: unit }));
    button.onclick = () => sortBy(column, header);
  }
  search.oninput = () => show();
  redrawers.set(card, show);
  more.onclick = () => {
    shown += MORE_ROWS;
    show();
  };
  show();
}
