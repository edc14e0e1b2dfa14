// The data, the state that the sections share, and helpers. Text enters the page only as text nodes.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const rows = data.columns.id.map((_, index) => ({ index }));
for (const [key, values] of Object.entries(data.columns)) {
  const revived = (value) => (key in data.measures && typeof value === "string" ? Number(value) : value); // an infinite one
  values.forEach((value, index) => (rows[index][key] = revived(value)));
}
// A large study lists the best arrays beside its coarser grid. They would bias a trend.
const grid = rows.filter((row) => !row.extra);
const entrants = Object.keys(data.colours);
const state = { scenario: 0, open: [] };

const { measures: MEASURES, units: UNITS } = data; // each measure: its heading, its digits, its sign as a loss
const SYMBOLS = [
  ["circle", "●"], ["square", "■"], ["diamond", "◆"], ["triangle-up", "▲"], ["triangle-down", "▼"],
  ["star", "★"], ["cross", "✚"], ["triangle-left", "◀"], ["triangle-right", "▶"], ["pentagon", "⬟"],
];

const $ = (id) => document.getElementById(id);
const title = (key) => MEASURES[key]?.[0] ?? (key in UNITS ? `${key} (${UNITS[key]})` : { cautions: "Cautions", meets: "Meets its limits" }[key] ?? key);
const loss = (row, key) => row[key] * MEASURES[key][2];
const cautionsOf = (row) => row.cautions?.split(";").filter(Boolean) ?? [];
const usable = (row) => row.status === "ok" && row.meets_spacing && !row.breaks;
const symbol = (entrant) => SYMBOLS[entrants.indexOf(entrant) % SYMBOLS.length];
const settingsOf = (row, keys = data.swept) => keys.map((key) => `${key}=${row[key]}${UNITS[key] === "mm" ? "mm" : ""}`).join(" ");
const decibels = (amplitude) => 20 * Math.log10(Math.max(amplitude, 1e-15));
const fixed = (value, digits) => (value == null ? "–" : value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("Infinity", "∞"));

function shown(row, key) {
  if (key === "cautions") return row.status === "ok" ? cautionsOf(row).join(", ").replaceAll("_", " ") || "none" : "";
  if (key === "meets") return row.meets == null ? "–" : row.meets ? "yes" : "no";
  if (!(key in MEASURES)) return String(row[key]);
  if (key === "dipoles" && row.status !== "ok") return row.status.replace("_", " ");
  return (key === "dipoles" && !row.meets_spacing ? "*" : "") + fixed(row[key], MEASURES[key][1]);
}

/** Numbers in order, and then words. */
function compare(a, b) {
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return a < b ? -1 : Number(a > b);
}

const valuesOf = (key) => [...new Set(grid.map((row) => row[key]))].sort(compare);

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

function median(values) {
  const sorted = Float64Array.from(values).sort();
  return sorted.length ? (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2 : null;
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function methodLabel(entrant) {
  const swatch = element("i");
  swatch.style.background = data.colours[entrant];
  return element("span", { className: "method" }, swatch, entrant);
}

/** `options` are pairs of a value and its text. */
function fill(select, options, onChange) {
  for (const [value, text] of options) select.append(new Option(text, value));
  select.onchange = onChange;
}

function axis(text, more) {
  return { title: { text, standoff: 6 }, gridcolor: "#e0e4ea", zeroline: false, automargin: true, ...more };
}

function draw(target, traces, layout, options) {
  const common = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2430" },
    margin: { l: 60, r: 16, t: 24, b: 44 },
    hovermode: "closest",
  };
  return Plotly.react(target, traces, { ...common, ...layout }, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    toImageButtonOptions: { format: "svg" },
    ...options,
  });
}

/** Empty a grid of charts, and give it `count` new cells. */
function panels(parent, count) {
  for (const old of parent.children) Plotly.purge(old);
  parent.replaceChildren(...Array.from({ length: count }, () => element("div")));
  return [...parent.children];
}
