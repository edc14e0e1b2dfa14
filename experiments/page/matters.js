// Which settings matter: their shares of a measure's variance, beside parallel coordinates.
"use strict";

const MOST_LINES = 600; // more would only darken the picture
const MOST_TICKS = 8;
const spansDecades = (sorted) => sorted[0] > 0 && sorted.at(-1) > 50 * sorted[0];
const SHADES = ["#fde725", "#5ec962", "#21918c", "#3b528b", "#440154"]; // Viridis, for each fifth

const telling = ({ share }) => share > 0;

function showShares() {
  const shares = data.shares.filter((share) => share.measure === $("matters-measure").value);
  // A line or a column with nothing but doubts and zeros says nothing; one of plain zeros does.
  const [methods, settings] = ["method", "setting"].map((key) => [...grouped(shares, (share) => share[key])]
    .filter(([, own]) => own.some(telling) || !own.some((share) => share.doubt)).map(([name]) => name));
  $("shares").hidden = $("shares-hint").hidden = !shares.some(telling);
  if ($("shares").hidden) return;
  const cells = methods.map((method) =>
    settings.map((setting) => shares.find((share) => share.method === method && share.setting === setting)));
  const each = (make) => cells.map((line) => line.map(make));
  const percent = (cell) => (cell.doubt ? "?" : `${Math.round(100 * cell.share)}%`);
  draw($("shares"), [{
    type: "heatmap", x: settings, y: methods, zmin: 0, zmax: 1, xgap: 3, ygap: 3,
    z: each((cell) => (cell ? cell.share ?? 0 : null)),
    text: each((cell) => (cell ? percent(cell) : "")),
    customdata: each((cell) => (cell ? cell.doubt || `${percent(cell)} of the variance` : "")),
    texttemplate: "%{text}", hovertemplate: "%{y}, %{x}: %{customdata}<extra></extra>", hoverongaps: false,
    showscale: false, colorscale: [[0, "#edf0f3"], [1, "#0b4f86"]],
  }], {
    height: Math.min(380, 90 + 58 * methods.length),
    margin: { l: 10, r: 8, t: 30, b: 10 },
    xaxis: axis("", { side: "top", showgrid: false, type: "category" }),
    yaxis: axis("", { autorange: "reversed", showgrid: false, type: "category" }),
  }, { displayModeBar: false });
  const doubts = [...new Set(shares.map((share) => share.doubt).filter(Boolean))];
  $("doubts").textContent = doubts.length ? `Some shares cannot be told, and are left out or marked with a question mark: ${doubts.join(", or ")}.` : "";
}

/** The height of each value on its axis, from 0 to 1, and the values to write beside the axis. */
function parallelAxis(found) {
  const values = [...new Set(found)].sort(compare);
  if (values.length > 1 && values.at(-1) === Infinity) { // it stands alone, above the rest
    const { place, ticks } = parallelAxis(values.slice(0, -1));
    return { place: (value) => (value === Infinity ? 1 : 0.9 * place(value)), ticks: [...ticks, Infinity] };
  }
  const [low, high] = [values[0], values.at(-1)];
  if (values.length === 1) return { place: () => 0.5, ticks: values };
  if (typeof high !== "number") {
    const ticks = values.length > MOST_TICKS ? [low, high] : values;
    return { place: (value) => values.indexOf(value) / (values.length - 1), ticks };
  }
  const log = spansDecades(values);
  const scale = log ? Math.log : Number;
  const between = (share) => (log ? low * (high / low) ** share : low + (high - low) * share);
  const middle = values.every(Number.isInteger) ? Math.round(between(0.5)) : between(0.5);
  return {
    place: (value) => (scale(value) - scale(low)) / (scale(high) - scale(low)),
    ticks: values.length <= 3 ? values : [low, middle, high],
  };
}

/** In SVG: Plotly's own parallel coordinates need WebGL, and scripts that the page forbids. */
function showParallel() {
  const [measure, entrant] = [$("matters-measure").value, $("matters-method").value];
  const all = grid.filter((row) => row[measure] != null && (!entrant || row.entrant === entrant));
  const every = Math.ceil(all.length / MOST_LINES);
  const lines = all.filter((row) => parseInt(row.id.slice(-6), 16) % every === 0).sort((a, b) => loss(a, measure) - loss(b, measure));
  const keys = ["entrant", ...data.swept].filter((key) => lines.some((row) => row[key] !== lines[0][key]));
  keys.push(...new Set(["dipoles", measure]));
  const axes = keys.map((key) => parallelAxis(lines.map((row) => row[key])));
  const shade = new Map(lines.map((row, i) => [row[measure], Math.floor((SHADES.length * i) / lines.length)]));
  const traces = [...grouped(lines, (row) => shade.get(row[measure]))].reverse().map(([fifth, own]) => {
    const along = (value) => own.flatMap((row) => [...keys.map((key, i) => value(row, key, i)), null]);
    return {
      mode: "lines", opacity: lines.length > 100 ? 0.45 : 0.8,
      line: { color: SHADES.at(-1 - fifth), width: 1 },
      x: along((row, key, i) => i),
      y: along((row, key, i) => axes[i].place(row[key])),
      customdata: along((row) => row.index),
      text: along((row) => `${row.entrant} ${settingsOf(row)}<br>${title(measure)} ${shown(row, measure)}`),
      hoverinfo: "text",
    };
  });
  const label = (value) => String(typeof value === "number" ? +value.toPrecision(3) : value).replace(/^Infinity$/, "∞");
  Plotly.purge($("parallel")); // its width follows whether the shares are there
  draw($("parallel"), traces, {
    height: 380,
    showlegend: false,
    margin: { l: 10, r: 10, t: 30, b: 10 },
    xaxis: axis("", {
      side: "top", range: [-0.7, keys.length - 0.5], gridcolor: "#566170", tickvals: keys.map((_, i) => i),
      ticktext: keys.map((key) => (key === "entrant" ? "method" : title(key))),
    }),
    yaxis: { visible: false, range: [-0.05, 1.05] },
    annotations: lines.length ? axes.flatMap(({ place, ticks }, x) => ticks.map((value) => ({
      x, y: place(value), text: label(value), showarrow: false, bgcolor: "#ffffffd9", font: { size: 11 },
    }))) : [{ text: "No design has this figure.", showarrow: false, xref: "paper", yref: "paper" }],
  }, { displayModeBar: false });
  $("parallel").on("plotly_click", ({ points }) => openDesign(rows[points[0].customdata]));
}

function startMatters() {
  $("matters").hidden = !data.shares.length;
  if ($("matters").hidden) return;
  const measures = Object.keys(MEASURES).filter((key) => data.shares.some((share) => share.measure === key));
  const show = () => {
    showShares();
    showParallel();
  };
  fill($("matters-measure"), measures.map((key) => [key, title(key)]), show);
  fill($("matters-method"), [["", "every method"], ...entrants.map((name) => [name, name])], showParallel);
  if (measures.includes(data.scenarios[0].aim)) $("matters-measure").value = data.scenarios[0].aim;
  show();
}
