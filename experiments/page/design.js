// The open designs: where their elements stand, their figures, and the table to build from.
"use strict";

const DIPOLE_LENGTH = 0.47; // wavelengths
const EMPTY = { name: "empty sites", mode: "markers", hoverinfo: "skip", marker: { symbol: "circle-open", size: 5, color: "#9aa4b1" } };

/** A panel seen from the front, with each element's amplitude as its colour. */
function showSites(row, drawing) {
  const [axes, y, real, imaginary, x = y.map(() => 0)] = data.dipoles[row.index];
  const scenario = data.scenarios[row.scenario];
  const levels = amplitudes(real, imaginary);
  const [width, length] = scenario.panel.sides;
  const ends = (places, along) => places.flatMap((place, n) =>
    [...[-0.5, 0.5].map((end) => place + (axes[n] === along && scenario.oriented ? end * DIPOLE_LENGTH : 0)), null]);
  const [emptyX, emptyY] = drawing?.empty ?? [[], []];
  draw($("sites"), [
    { x: ends(x, "x"), y: ends(y, "y"), mode: "lines", line: { color: "#566170", width: 2 }, hoverinfo: "skip" },
    {
      x, y, mode: "markers", text: levels.map((level, n) => `${axes[n]}, ${fixed(level, 1)} dB`),
      hovertemplate: "%{text} at %{x:.3f}, %{y:.3f} λ<extra></extra>",
      marker: {
        color: levels, colorscale: "Viridis", cmax: 0, cmin: Math.max(Math.min(...levels, -3), -40),
        size: Math.max(4, Math.min(11, 130 / Math.max(width, length))), line: { width: 0.5, color: "#1c2430" },
        colorbar: { title: { text: "dB" }, thickness: 14 },
      },
    },
    ...(emptyX.length ? [{ x: emptyX, y: emptyY, ...EMPTY }] : []),
  ], {
    height: 500,
    showlegend: false,
    margin: { l: 60, r: 16, t: 34, b: 44 },
    title: { text: `${designName(row)} to scale, with its amplitudes`, font: { size: 13 } },
    xaxis: axis("x (λ)"),
    yaxis: axis("y (λ)", { scaleanchor: "x" }),
    shapes: scenario.panel.outline && [{
      type: scenario.panel.outline === "ellipse" ? "circle" : "rect", x0: 0, y0: 0, x1: width, y1: length,
      layer: "below", line: { color: "#9aa4b1", width: 1 },
    }],
  });
}

/** In dB of the strongest element. */
function amplitudes(real, imaginary) {
  const sizes = real.map((part, n) => Math.hypot(part, imaginary[n]));
  const most = Math.max(...sizes);
  return sizes.map((size) => decibels(size / most));
}

function dipoleTable(row) {
  const [axes, y, real, imaginary, x] = data.dipoles[row.index];
  const names = data.names[row.index];
  const { millimetres } = data.scenarios[row.scenario];
  const columns = (x ? [["x", x], ["y", y]] : [["Position", y]]).flatMap(([name, places]) => [
    [`${name} (λ)`, places.map((place) => fixed(place, 4))],
    ...(millimetres ? [[`${name} (mm)`, places.map((place) => fixed(place * millimetres, millimetres < 100 ? 3 : 2))]] : []),
  ]);
  columns.push(
    ["Orientation", axes],
    ["Amplitude (dB)", amplitudes(real, imaginary).map((level) => fixed(level, 2))],
    ["Hardware phase (°)", real.map((part, n) => fixed((Math.atan2(-imaginary[n], part) * 180) / Math.PI, 2))]);
  if (names) columns.unshift(["Site", names]);
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element("div", { className: "dipoles" }, element("table", {},
    line("th", columns.map(([heading]) => heading)),
    ...y.map((_, n) => line("td", columns.map(([, cells]) => cells[n])))));
}

function showLayout(arrays, drawingFor) {
  const half = DIPOLE_LENGTH / 2;
  const traces = arrays.flatMap((row, i) => {
    const [axes, positions] = data.dipoles[row.index];
    const [y, color] = [-1.1 * i, data.colours[row.entrant]];
    const ends = (centre, along) => positions.flatMap((position, n) =>
      [...[-half, half].map((end) => centre(position) + (axes[n] === along ? end : 0)), null]);
    const letters = data.scenarios[row.scenario].oriented && axes.length <= 60 ? [...axes] : [];
    const [, empty] = drawingFor(row)?.empty ?? [[], []];
    return [
      { x: ends((position) => position, "y"), y: ends(() => y, "z"), mode: "lines", line: { color, width: 3 }, hoverinfo: "skip" },
      {
        x: positions, y: positions.map(() => y), mode: "markers", text: [...axes],
        marker: { color, size: [...axes].map((along) => (along === "x" ? 10 : 1)), opacity: 1, line: { width: 0 } },
        hovertemplate: "%{text} dipole at %{x:.3f} λ<extra></extra>",
      },
      { x: positions, y: positions.map(() => y + 0.4), mode: "text", text: letters, hoverinfo: "skip" },
      ...(empty.length ? [{ x: empty, y: empty.map(() => y), ...EMPTY }] : []),
    ];
  });
  draw($("layout"), traces, {
    height: 70 + 90 * Math.max(arrays.length, 1),
    showlegend: false,
    xaxis: axis("Position along y (λ)"),
    yaxis: axis("", {
      scaleanchor: "x", tickvals: arrays.map((_, i) => -1.1 * i), ticktext: arrays.map((row) => row.id.slice(0, 6)),
    }),
  });
}

function details(row) {
  const others = data.swept.filter((key) => !data.scenarioKeys.includes(key));
  const card = element("div", {},
    element("h3", {}, methodLabel(row.entrant), row.id),
    element("p", {}, `${data.scenarios[row.scenario].name} ${settingsOf(row, others)}`));
  const warnings = [
    row.meets_spacing === false && "This array breaks min_spacing.",
    row.mask_missed && "This array misses its mask.",
    row.breaks && `This array breaks ${row.breaks}.`,
    ...cautionsOf(row).map((word) => `Caution (${word}): ${data.cautions[word]}.`),
    row.status === "ok" ? row.message : `${row.status}: ${row.message}`,
  ];
  card.append(...warnings.filter(Boolean).map((text) => element("p", { className: "warning" }, text)));
  if (row.status !== "ok") return card;
  const figures = [...Object.keys(MEASURES), "meets"].filter((key) => row[key] != null);
  card.append(
    element("dl", {}, ...figures.flatMap((key) => [element("dt", {}, title(key)), element("dd", {}, shown(row, key))])),
    row.index in data.dipoles ? dipoleTable(row) : "");
  return card;
}

/** Say how to get what a large study's report leaves out. */
function showUndrawn(arrays, drawings) {
  const lacking = arrays.filter((_, i) => !drawings[i]?.maps);
  const what = drawings.includes(null) ? "the pattern" : "the map, nor any worst sidelobe,";
  $("undrawn").hidden = !lacking.length;
  $("undrawn").replaceChildren(
    `This report does not hold ${what} of ${lacking.map(designName).join(", ")}. To add it, run `,
    element("code", {}, `${data.redraw} id=${lacking.map((row) => row.id).join(",")}`));
}

async function setOpen(open) {
  state.open = open;
  $("design").ariaBusy = true;
  $("details").replaceChildren(...open.map(details));
  showTable();
  const arrays = open.filter((row) => row.status === "ok");
  const found = await Promise.all(arrays.map(drawingOf));
  if (state.open !== open) return; // the user has moved on meanwhile
  showUndrawn(arrays, found);
  const drawings = found.filter(Boolean);
  const crossed = drawings.filter(({ cuts }) => cuts.length > 1);
  const [lines, panels] = [false, true].map((planar) =>
    arrays.filter((row) => row.index in data.dipoles && !!data.scenarios[row.scenario].panel === planar));
  const mapped = drawings.find(({ maps }) => maps);
  const drawingFor = (row) => drawings.find((drawing) => drawing.row === row);
  const charts = {
    pattern: [drawings.length, () => showCut($("pattern"), drawings, false)],
    across: [crossed.length, () => showCut($("across"), crossed, true)],
    layout: [lines.length, () => showLayout(lines, drawingFor)],
    sites: [panels.length, () => showSites(panels[0], drawingFor(panels[0]))],
    sphere: [mapped, () => showSphere(mapped)],
  };
  $("pattern-hint").hidden = !drawings.length;
  for (const [id, [wanted]] of Object.entries(charts)) $(id).hidden = !wanted;
  for (const [id, [wanted, show]] of Object.entries(charts)) {
    Plotly.purge($(id)); // its width follows which others are there
    if (wanted) show();
  }
  $("design").ariaBusy = false;
}

function openDesign(row) {
  setOpen([row]);
  $("design").scrollIntoView();
}
