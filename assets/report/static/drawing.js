// Draws the plots of the page that is shown, and again when it is resized or printed.
"use strict";

const PRINT_WIDTH = { whole: 670, half: 325, facet: 218 }; // pixels, within A4 and Letter

const plotsOf = new WeakMap(); // each figure's plots, with the function that draws each
let waiting = [];
let printing = false;

// plotly.js is large and the first page has no chart, so it is run only when a chart first needs it.
function plotly() {
  if (!window.Plotly) document.head.append(element("script", { text: document.getElementById("plotly").text }));
  return window.Plotly;
}

const shownNow = (selector) => [...document.querySelectorAll(`section:not([hidden]) ${selector}`)];
const shownPlots = () => shownNow("figure").flatMap((figure) => plotsOf.get(figure) ?? []);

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
  if (next?.plot.clientWidth) next.draw(next.plot.clientWidth);
  if (waiting.length) setTimeout(drawNext);
  else document.body.setAttribute("aria-busy", "false");
}

let drawnFor = innerWidth;
addEventListener("resize", () => {
  if (!printing && innerWidth !== drawnFor) drawSoon(shownPlots());
  if (!printing) drawnFor = innerWidth;
});

let opened = [];
addEventListener("beforeprint", () => {
  printing = true;
  waiting = [];
  opened = shownNow("details.card:not([open])");
  for (const card of shownNow(".listing")) redrawers.get(card)(true);
  for (const details of opened) details.open = true;
  for (const { plot, draw } of shownPlots()) {
    draw(PRINT_WIDTH[plot.closest(".faceted") ? "facet" : plot.closest("figure:only-child") ? "whole" : "half"], true);
  }
});
addEventListener("afterprint", () => {
  printing = false;
  for (const card of shownNow(".listing")) redrawers.get(card)();
  for (const details of opened) details.open = false;
  drawSoon(shownPlots());
});
