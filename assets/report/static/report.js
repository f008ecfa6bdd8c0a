// Ties the page together: menus, links from tables to charts, resizing and printing.
"use strict";

const PRINT_WIDTH = { whole: 670, half: 325, facet: 218 }; // pixels, within A4 and Letter
const OLD_AFTER_HOURS = 26;

const dataOf = (block) => JSON.parse(block.querySelector(":scope > script").textContent);
const sqlLiteral = (text) => `'${text.replaceAll("'", "''")}'`;

const plotsOf = new Map(); // each figure's plots, with the function that draws each
let waiting = [];
let printing = false;

// Draws a plot at a time, from where the reader is, so that the page can be read meanwhile.
function drawSoon(plots) {
  const wasIdle = !waiting.length;
  waiting = [...new Set([...plots, ...waiting])];
  document.body.setAttribute("aria-busy", "true");
  if (wasIdle) setTimeout(drawNext);
}

function drawNext() {
  const inView = waiting.findIndex(({ plot }) => plot.getBoundingClientRect().bottom > 0);
  const [next] = waiting.splice(Math.max(inView, 0), 1);
  if (next?.plot.isConnected) next.draw(next.plot.clientWidth);
  if (waiting.length) setTimeout(drawNext);
  else document.body.setAttribute("aria-busy", "false");
}

const allPlots = () => [...plotsOf.values()].flat();

for (const panel of document.querySelectorAll(".panel")) {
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
drawSoon(allPlots());

function linkTo(link) {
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

for (const card of document.querySelectorAll(".listing")) fillListing(card, dataOf(card), linkTo);

let drawnFor = innerWidth;
addEventListener("resize", () => {
  if (!printing && innerWidth !== drawnFor) drawSoon(allPlots());
  if (!printing) drawnFor = innerWidth;
});

let opened = [];
addEventListener("beforeprint", () => {
  printing = true;
  waiting = [];
  opened = [...document.querySelectorAll("details.card:not([open])")];
  for (const details of opened) details.open = true;
  for (const { plot, draw } of allPlots()) {
    draw(PRINT_WIDTH[plot.closest(".faceted") ? "facet" : plot.closest("figure:only-child") ? "whole" : "half"], true);
  }
});
addEventListener("afterprint", () => {
  printing = false;
  for (const details of opened) details.open = false;
  drawSoon(allPlots());
});

// If the night's run never started, the latest report is yesterday's, and would look well.
const hours = (Date.now() - Date.parse(document.querySelector("time").dateTime)) / 3.6e6;
if (hours > OLD_AFTER_HOURS) {
  const age = hours < 48 ? `${Math.floor(hours)} hours` : `${Math.floor(hours / 24)} days`;
  const notice = document.getElementById("age");
  notice.textContent = `This report is ${age} old. If a run was due since, check it with creditmill status.`;
  notice.hidden = false;
}
