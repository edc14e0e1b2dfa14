// The open designs. Their patterns are computed here, from the dipoles, when they are opened.
"use strict";

const FLOOR_DB = -60;
const DIPOLE_LENGTH = 0.47; // wavelengths
const DASHES = ["solid", "dash", "dashdot", "longdash", "longdashdot"];
const radians = (degrees) => (degrees * Math.PI) / 180;

/** The response in the scenario's polarisation and in the worst one, in dB: see sssta/model.py. */
function patternOf(row) {
  const [axes, positions, real, imaginary] = data.dipoles[row.index];
  const [gamma, eta] = data.scenarios[row.scenario].polarisation.map(radians);
  const perDegree = Math.ceil(Math.min(Math.max(row.aperture, 10), 100));
  const [angles, own, worst] = [[], [], []];
  for (let step = -90 * perDegree; step <= 90 * perDegree; step++) {
    const [sin, cos] = [Math.sin(radians(step / perDegree)), Math.cos(radians(step / perDegree))];
    const [theta, phi] = [[0, 0], [0, 0]]; // the responses to a field along each unit vector
    positions.forEach((position, n) => {
      const [sum, share] = axes[n] === "x" ? [phi, -1] : [theta, axes[n] === "y" ? cos : -sin];
      const [c, s] = [Math.cos(2 * Math.PI * position * sin), Math.sin(2 * Math.PI * position * sin)];
      sum[0] += share * (real[n] * c + imaginary[n] * s);
      sum[1] += share * (imaginary[n] * c - real[n] * s);
    });
    const [a, b, c] = [Math.sin(gamma) * Math.cos(eta), Math.sin(gamma) * Math.sin(eta), Math.cos(gamma)];
    angles.push(step / perDegree);
    own.push(decibels(Math.hypot(a * theta[0] - b * theta[1] + c * phi[0], a * theta[1] + b * theta[0] + c * phi[1])));
    worst.push(decibels(Math.hypot(...theta, ...phi)));
  }
  return { angles, own, worst };
}

const designName = (row) => `${row.entrant} ${row.id.slice(0, 6)}`;

function showPattern(arrays) {
  const traces = arrays.flatMap((row, i) => {
    const { angles, own, worst } = patternOf(row);
    const twins = arrays.slice(0, i).filter((o) => data.colours[o.entrant] === data.colours[row.entrant]);
    const curve = (y, name, line) => ({
      x: angles, y, name, mode: "lines", legendgroup: row.id, line: { color: data.colours[row.entrant], ...line },
      hovertemplate: `${name}<br>%{x:.1f}°: %{y:.1f} dB<extra></extra>`,
    });
    const envelope = curve(worst, `${designName(row)}, worst polarisation`, { width: 1, dash: "dot" });
    return [
      curve(own, designName(row), { width: 1.8, dash: DASHES[twins.length % DASHES.length] }),
      ...($("envelope").checked ? [{ ...envelope, showlegend: false }] : []),
    ];
  });
  const top = traces.reduce((most, { y }) => y.reduce((a, b) => Math.max(a, b), most), 0);
  const shared = grouped(arrays, (row) => row.scenario).size === 1;
  const { stops, wanted } = shared ? data.scenarios[arrays[0].scenario] : { stops: [], wanted: [[], []] };
  traces.push({
    x: wanted[0], y: wanted[1].map(decibels), name: "wanted", mode: "markers", showlegend: false,
    marker: { symbol: "diamond-open", color: "#1c2430", size: wanted[0].length > 5 ? 5 : 9 },
  });
  draw($("pattern"), traces, {
    height: 400,
    showlegend: true,
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    xaxis: axis("Angle θ (°)", { range: [-90, 90], dtick: 15 }),
    yaxis: axis("Response (dB of the main lobe)", { range: [FLOOR_DB, top + 3] }),
    shapes: stops.map(([x0, x1]) => ({
      type: "rect", x0, x1, y0: 0, y1: 1, yref: "paper", layer: "below", line: { width: 0 },
      fillcolor: "rgba(86, 97, 112, 0.07)",
    })),
  });
}

function showLayout(arrays) {
  const half = DIPOLE_LENGTH / 2;
  const traces = arrays.flatMap((row, i) => {
    const [axes, positions] = data.dipoles[row.index];
    const [y, color] = [-1.1 * i, data.colours[row.entrant]];
    const ends = (centre, along) => positions.flatMap((position, n) =>
      [...[-half, half].map((end) => centre(position) + (axes[n] === along ? end : 0)), null]);
    return [
      { x: ends((position) => position, "y"), y: ends(() => y, "z"), mode: "lines", line: { color, width: 3 }, hoverinfo: "skip" },
      {
        x: positions, y: positions.map(() => y), mode: "markers", text: [...axes],
        marker: { color, size: [...axes].map((along) => (along === "x" ? 10 : 1)), opacity: 1, line: { width: 0 } },
        hovertemplate: "%{text} dipole at %{x:.3f} λ<extra></extra>",
      },
      { x: positions, y: positions.map(() => y + 0.4), mode: "text", text: [...axes], hoverinfo: "skip" },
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
  const broken = row.meets_spacing === false ? "This array breaks min_spacing." : "";
  for (const text of [broken, row.status === "ok" ? row.message : `${row.status}: ${row.message}`].filter(Boolean)) {
    card.append(element("p", { className: "warning" }, text));
  }
  if (row.status !== "ok") return card;
  const [axes, positions, real, imaginary] = data.dipoles[row.index];
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  card.append(
    element("dl", {}, ...Object.keys(MEASURES).flatMap((key) =>
      [element("dt", {}, title(key)), element("dd", {}, shown(row, key))])),
    element("table", {},
      line("th", ["Position (λ)", "Orientation", "Amplitude (dB)", "Hardware phase (°)"]),
      ...positions.map((position, n) => line("td", [
        fixed(position, 4), axes[n], fixed(decibels(Math.hypot(real[n], imaginary[n])), 2),
        fixed((Math.atan2(-imaginary[n], real[n]) * 180) / Math.PI, 2),
      ]))));
  return card;
}

function setOpen(open) {
  state.open = open;
  const arrays = open.filter((row) => row.status === "ok");
  $("pattern").hidden = $("layout").hidden = !arrays.length;
  if (arrays.length) {
    showPattern(arrays);
    showLayout(arrays);
  }
  $("details").replaceChildren(...open.map(details));
  showTable();
}

function openDesign(row) {
  setOpen([row]);
  $("design").scrollIntoView();
}
