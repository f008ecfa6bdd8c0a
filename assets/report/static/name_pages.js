// A name's page, at the address #name=KEY, and the box that finds one.
"use strict";

const MOST_FOUND = 12;

const directory = JSON.parse(document.getElementById("directory").textContent);
const entries = new Map(directory.rows.map(([key, name, about]) => [key, { key, name, about }]));

const hasPage = (key) => entries.has(key);
const addressOf = (key) => "#" + new URLSearchParams({ name: key });
const keyInAddress = () => new URLSearchParams(location.hash.slice(1)).get("name");

async function unpacked(template) {
  const bytes = Uint8Array.from(atob(template.dataset.packed), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return { template, data: await new Response(stream).json() };
}

let unpacking;
const nameParts = () => (unpacking ??= Promise.all([...document.querySelectorAll("#name template")].map(unpacked)));

// Each of these two fills a card with one name's rows and gives their cautions, or null if it has no rows.
function fillOwnListing(card, data, key) {
  const rows = data.choices.flatMap((choice, row) => (choice === key ? row : []));
  if (!rows.length) return null;
  const columns = data.columns
    .map((column) => ({ ...column, values: rows.map((row) => column.values[row]) }))
    .filter(({ values }) => present(values).length);
  fillListing(card, { ...data, columns });
  return columns.find(({ name }) => name === "caution")?.values ?? [];
}

function fillOwnChart(figure, chart, key) {
  plotsOf.set(figure, plan(figure, chart, key));
  if (!plotsOf.get(figure).length) return null;
  return chart.curves.filter(({ choice }) => choice === key).flatMap((curve) => curve.caution ?? []);
}

function fillNamePage(section, key, parts) {
  const [cards, notice] = [".cards", ".notice.warning"].map((selector) => section.querySelector(selector));
  const cautions = new Map(); // each with its meaning and the titles of the cards that have it
  for (const plot of cards.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
  cards.replaceChildren();
  for (const { template, data } of parts) {
    const card = template.content.firstElementChild.cloneNode(true);
    const found = (data.curves ? fillOwnChart : fillOwnListing)(card, data, key);
    if (!found) continue;
    const query = card.querySelector(".sql pre");
    query.textContent = `FROM (\n${query.textContent}\n) WHERE choice = ${sqlLiteral(key)}`;
    cards.append(card);
    for (const text of eachCaution(found)) {
      if (!cautions.has(text)) cautions.set(text, { meaning: data.meanings[text], titles: new Set() });
      cautions.get(text).titles.add(card.querySelector("h3, figcaption").firstChild.textContent.trim());
    }
  }
  notice.hidden = !cautions.size;
  notice.querySelector("ul").replaceChildren(...[...cautions].map(([text, { meaning, titles }]) =>
    element("li", { textContent: `${text}${meaning ? ": " + meaning : ""} (${[...titles].join("; ")})` })));
  section.querySelector("h2").textContent = entries.get(key)?.name ?? key;
  section.querySelector(".introduction").textContent = entries.get(key)?.about ?? "";
  document.getElementById("no-page").hidden = hasPage(key);
  document.getElementById("no-figures").hidden = !hasPage(key) || cards.children.length > 0;
}

// The names that hold every word: first one whose id or name is exactly that, then those of most interest.
function namesMatching(text) {
  const words = text.split(/\s+/);
  const matching = [...entries.values()].filter((entry) => {
    entry.text ??= folded(`${entry.name} ${entry.key} ${entry.about}`);
    return words.every((word) => entry.text.includes(word));
  });
  const isExact = ({ key, name }) => folded(key) === text || folded(name) === text;
  return [...new Set([...matching.filter(isExact), ...matching])];
}

const [finder, found] = ["find", "found"].map((id) => document.getElementById(id));

function clearSearch() {
  finder.value = "";
  found.hidden = true;
}

finder.oninput = () => {
  const text = folded(finder.value).trim();
  const matching = text ? namesMatching(text) : [];
  found.hidden = !text;
  found.replaceChildren(...matching.slice(0, MOST_FOUND).map(({ key, name, about }) => {
    const link = element("a", { textContent: name, href: addressOf(key), onclick: clearSearch });
    link.append(" ", element("small", { textContent: about }));
    return link;
  }));
  const [paged, total, more] = [entries.size, directory.total, matching.length - MOST_FOUND].map((n) => n.toLocaleString("en"));
  const remarks = [
    !matching.length && "No name matches.",
    matching.length > MOST_FOUND && `And ${more} more.`,
    paged !== total && `${paged} of ${total} names have a page; report.table_rows sets how many.`,
  ];
  found.append(...remarks.filter(Boolean).map((textContent) => element("p", { textContent })));
};

finder.parentElement.onkeydown = (event) => {
  const stops = [finder, ...found.querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    stops[stops.indexOf(event.target) + step]?.focus();
  } else if (event.key === "Escape") clearSearch();
  else if (event.key === "Enter" && event.target === finder && !found.hidden) stops[1]?.click();
};
