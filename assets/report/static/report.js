// Shows the page that the address names, and fills it when it is first shown.
"use strict";

const OLD_AFTER_HOURS = 26;
const REPORT_TITLE = document.title;

const dataOf = (block) => JSON.parse(block.querySelector(":scope > script").textContent);
const sqlLiteral = (text) => `'${text.replaceAll("'", "''")}'`;
const filled = new Set();

function fillPanel(panel) {
  const menu = panel.querySelector("select");
  const figures = [...panel.querySelectorAll("figure")].map((figure) => {
    return { figure, chart: dataOf(figure), query: figure.querySelector(".sql pre").textContent };
  });
  const choose = () =>
    figures.flatMap(({ figure, chart, query }) => {
      figure.querySelector(".sql pre").textContent = query.replaceAll("$chosen", () => sqlLiteral(menu?.value ?? ""));
      plotsOf.set(figure, plan(figure, chart, menu?.value));
      return plotsOf.get(figure);
    });
  choose();
  if (menu) menu.onchange = () => drawSoon(choose());
}

// A function that shows a row's charts, or nothing if the page has none for it.
function chartLink(link) {
  const cut = link.indexOf("/");
  const [panel, key] = [document.getElementById("panel-" + link.slice(0, cut)), link.slice(cut + 1)];
  const menu = panel?.querySelector("select");
  if (!menu || ![...menu.options].some((option) => option.value === key)) return null;
  return () => {
    menu.value = key;
    menu.onchange();
    panel.scrollIntoView();
  };
}

async function showPage() {
  const [address, key] = [location.hash, keyInAddress()];
  const sections = [...document.querySelectorAll("main > section")];
  const titled = sections.find((each) => "#" + each.id === address && each.dataset.title) ?? sections[0];
  const section = key === null ? titled : document.getElementById("name");
  document.body.setAttribute("aria-busy", "true");
  if (key !== null) {
    const parts = await nameParts();
    if (address !== location.hash) return; // the reader has gone on meanwhile
    fillNamePage(section, key, parts);
  } else if (!filled.has(section)) {
    filled.add(section);
    section.querySelectorAll(".panel").forEach(fillPanel);
    for (const card of section.querySelectorAll(".listing")) fillListing(card, dataOf(card));
  }
  for (const each of sections) each.hidden = each !== section;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === "#" + section.id ? "page" : null;
  document.title = `${section.dataset.title ?? section.querySelector("h2").textContent} · ${REPORT_TITLE}`;
  scrollTo(0, 0);
  drawSoon(shownPlots());
}

addEventListener("hashchange", showPage);
addEventListener("load", () => scrollTo(0, 0));
showPage();

// If the night's run never started, the latest report is yesterday's, and would look well.
const hours = (Date.now() - Date.parse(document.querySelector("time").dateTime)) / 3.6e6;
if (hours > OLD_AFTER_HOURS) {
  const age = hours < 48 ? `${Math.floor(hours)} hours` : `${Math.floor(hours / 24)} days`;
  const notice = document.getElementById("age");
  notice.textContent = `This report is ${age} old. If a run was due since, check it with creditmill status.`;
  notice.hidden = false;
}
