// Draws one <figure> with plotly.js, from the curves that figures.py gave it.
"use strict";

// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];
const FIXED_COLOURS = new Map([
  ["Up", COLOURS[1]], ["Down", COLOURS[0]], ["market-implied", COLOURS[1]], ["real-world", COLOURS[0]],
]);
const DASHES = ["solid", "dash", "dot", "dashdot", "longdash"];
const SHORT_HISTORY = 12;
const SIMULATED_LABEL = '<span style="font-size:85%;color:#8a5500">SIMULATED DATA</span>';
const SIMULATED = "simulated" in document.body.dataset;

// plotly.js reads tags, entities and %{...} in any text, so users' text goes in as entities.
const asText = (text) => String(text).replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
const clipped = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
const barLabel = (value) => (value && Math.abs(value) < 1e-3 ? "≈0" : (+value.toPrecision(3)).toLocaleString("en"));
const present = (values) => values.filter((value) => value !== null);

function band(curve, colour) {
  const known = curve.x.map((_, n) => n).filter((n) => curve.lower[n] !== null && curve.upper[n] !== null);
  const back = [...known].reverse();
  return {
    x: [...known, ...back].map((n) => curve.x[n]),
    y: [...known.map((n) => curve.upper[n]), ...back.map((n) => curve.lower[n])],
    mode: "none", fill: "toself", fillcolor: colour + "2e", hoverinfo: "skip", showlegend: false,
  };
}

function whiskers(curve) {
  const reach = (bounds) => bounds.map((bound, n) => (bound === null ? null : Math.abs(bound - curve.y0[n])));
  return { array: reach(curve.upper), arrayminus: reach(curve.lower), thickness: 1, width: 3, color: "#333" };
}

function tracesOf(chart, curves, categories) {
  const traces = [];
  let count = 0;
  for (const curve of curves) {
    chart.drawn.forEach(({ name, mark }, column) => {
      const y = curve["y" + column];
      if (!present(y).length) return;
      const isBackdrop = mark === "bars" && chart.drawn.length > 1;
      const turn = isBackdrop ? 0 : count++;
      const colour = isBackdrop ? "#aab3bc" : FIXED_COLOURS.get(curve.series) ?? COLOURS[turn % COLOURS.length];
      const label = [curve.series, chart.drawn.length > 1 || !curve.series ? name : ""].filter(Boolean).join(", ");
      const trace = { name: asText(label), x: curve.x, y, legendgroup: String(traces.length), marker: { color: colour, size: 5 } };
      const bounded = column === 0 && curve.lower;
      if (mark === "rows") {
        Object.assign(trace, {
          type: "bar", orientation: "h", x: y, y: curve.x.map((x) => categories.indexOf(x)), width: 0.75,
          hovertext: curve.x.map(asText), hoverinfo: "x+text",
        });
      } else if (mark === "bars") {
        Object.assign(trace, { type: "bar" }, bounded && { error_y: whiskers(curve) });
        if (chart.xType === "category") trace.x = curve.x.map(asText);
      } else {
        // Series of one measure differ by their dashes too, so that they stay apart in grey.
        const dash = mark === "dashes" ? "dot" : chart.drawn.length > 1 ? "solid" : DASHES[turn % DASHES.length];
        const isFew = present(y).length < 7 && mark !== "steps";
        trace.mode = isFew ? "lines+markers" : "lines";
        trace.line = { color: colour, width: mark === "dashes" ? 1.5 : 2, dash, shape: mark === "steps" ? "hv" : "linear" };
        // A line does not show a figure that has a gap on both sides.
        const lone = y.map((value, n) => ((y[n - 1] ?? y[n + 1] ?? null) === null ? value : null));
        if (!isFew && present(lone).length) {
          traces.push({ ...trace, y: lone, mode: "markers", showlegend: false, hoverinfo: "skip" });
        }
        if (bounded) {
          traces.push({ ...band(curve, colour), legendgroup: trace.legendgroup });
          trace.customdata = curve.lower.map((lower, n) => [lower, curve.upper[n]]);
          trace.hovertemplate = "%{y} (%{customdata[0]:.4~g} to %{customdata[1]:.4~g})";
        }
      }
      traces.push(trace);
    });
  }
  return traces;
}

function heightOf(chart, categories, facet, onPaper) {
  if (chart.drawn[0].mark === "rows") return (onPaper ? 60 : 80) + (onPaper ? 13 : 19) * Math.max(categories.length, 6);
  return onPaper ? (facet ? 150 : 165) : facet ? 210 : 270;
}

function layoutOf(chart, curves, traces, categories, facet, { width, height, fontSize }) {
  const axis = (title) => ({
    title: { text: asText(title), standoff: 8, font: { size: fontSize } }, ticklabelstandoff: 3,
    automargin: true, gridcolor: "#e8ebee", zerolinecolor: "#98a2ad",
    exponentformat: "none", separatethousands: title !== chart.xTitle,
  });
  const values = { ...axis(chart.yTitle), hoverformat: ",.5~g", rangemode: chart.scale === "from_zero" ? "tozero" : "normal" };
  const entries = traces.filter((trace) => trace.showlegend !== false);
  const isSigned = entries.every((trace) => trace.name === "Up" || trace.name === "Down");
  const layout = {
    width, height, margin: { l: 10, r: 14, t: 8, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: fontSize, color: "#28323c" },
    showlegend: (entries.length > 1 || Boolean(curves[0].series)) && !isSigned,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    xaxis: { ...axis(chart.xTitle), type: chart.xType, showgrid: false, ticks: "outside", tickcolor: "#98a2ad" },
    yaxis: values,
    hovermode: "x unified",
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  };
  const xs = [...new Set(curves.flatMap((curve) => curve.x))];
  if (chart.xType === "date") {
    layout.xaxis.hoverformat = "%Y-%m-%d";
    if (xs.length < 5 && !chart.levels.length) Object.assign(layout.xaxis, { tickvals: xs, tickformat: "%Y-%m-%d" });
  } else if (chart.xType === "linear" && xs.every(Number.isInteger) && xs.length < 7) {
    Object.assign(layout.xaxis, { tickvals: xs, tickformat: "d" });
  }
  if (chart.drawn[0].mark === "rows") {
    Object.assign(layout, { xaxis: values, barmode: "overlay", hovermode: "closest" });
    layout.margin.r = 5 * fontSize;
    // The figures stand in a column of their own, where no bar or edge can cut them short.
    layout.annotations = entries.flatMap((trace) =>
      trace.x.flatMap((value, n) => value === null ? [] : {
        text: barLabel(value), xref: "paper", x: 1, xanchor: "right", xshift: layout.margin.r, y: trace.y[n],
        showarrow: false,
      }));
    layout.yaxis = {
      tickvals: categories.map((_, n) => n), ticktext: categories.map((text) => asText(clipped(text, Math.floor((0.72 * width) / fontSize)))),
      range: [categories.length - 0.5, -0.5], automargin: true, showgrid: false, zeroline: false, fixedrange: true,
      ticklabelstandoff: 4,
    };
  }
  if (chart.levels.length) {
    const reached = present(entries.flatMap((trace) => trace.y));
    Object.assign(values, {
      tickvals: chart.levels.map((_, n) => n + 1), ticktext: chart.levels, zeroline: false,
      range: [Math.max(...reached) + 1.4, Math.min(...reached) - 1.4],
    });
  }
  const heading = [facet && `<b>${asText(facet)}</b>`, SIMULATED && SIMULATED_LABEL].filter(Boolean).join("  ");
  if (heading) {
    layout.title = { text: heading, font: { size: fontSize }, x: 0, y: 1, yref: "container", automargin: true, pad: { t: 4 } };
  }
  return layout;
}

// Lays the figure out for a choice, and gives a function for each of its plots that draws it at a width.
function plan(figure, chart, choice) {
  const hasFigures = (curve) => chart.drawn.some((_, column) => present(curve["y" + column]).length);
  const curves = chart.curves.filter((curve) => (!curve.choice || curve.choice === choice) && hasFigures(curve));
  const facets = [...new Set(curves.map((curve) => curve.facet))];
  const plots = figure.querySelector(".plots");
  for (const plot of plots.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
  plots.replaceChildren();
  figure.classList.toggle("faceted", facets.some(Boolean));
  figure.querySelector(".missing").hidden = curves.length > 0;

  const cautions = curves.flatMap((curve) => curve.caution ?? []);
  figure.querySelector(".cautioned").replaceChildren(...badges(cautions, chart.meanings));

  const dates = new Set(chart.xType === "date" && !chart.levels.length ? curves.flatMap((curve) => curve.x) : []);
  const short = figure.querySelector(".short");
  short.hidden = !dates.size || dates.size >= SHORT_HISTORY;
  short.textContent = `Short history: only ${dates.size} ${dates.size === 1 ? "date" : "dates"} so far.`;

  return facets.map((facet) => {
    const own = curves.filter((curve) => curve.facet === facet);
    const categories = chart.xType === "category" ? ordered(own) : [];
    const plot = plots.appendChild(document.createElement("div"));
    plot.className = "plot";
    plot.style.height = heightOf(chart, categories, facet, false) + "px";
    const draw = (width, onPaper = false) => {
      const fontSize = onPaper ? 9 : width < 400 ? 11 : 12;
      const size = { width, fontSize, height: heightOf(chart, categories, facet, onPaper) };
      const traces = tracesOf(chart, own, categories);
      const layout = layoutOf(chart, own, traces, categories, facet, size);
      return plotly().newPlot(plot, traces, layout, { displayModeBar: false, typesetMath: false, showTips: false });
    };
    return { plot, draw };
  });
}

// The categories in the order of the query's rows, which splitting by series has mixed.
function ordered(curves) {
  const rows = curves.flatMap((curve) => curve.x.map((x, n) => [curve.order[n], x]));
  return [...new Set(rows.sort((a, b) => a[0] - b[0]).map(([, x]) => x))];
}
