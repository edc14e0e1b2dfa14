// The open designs' patterns: their cuts, and the first one's map.
"use strict";

const FLOOR_DB = -60;
const DASHES = ["solid", "dash", "dashdot", "longdash", "longdashdot"];
const FORBIDDEN = { fillcolor: "rgba(213, 94, 0, 0.1)", line: { color: "#d55e00", width: 1 }, layer: "below" };
const designName = (row) => `${row.entrant} ${row.id.slice(0, 6)}`;

/** A mask file's limits; or else the mask's region, from its level up where one was asked for. */
function maskShapes({ limits, row }, { masked }) {
  if (limits) {
    return limits.flatMap((segments, upper) => segments.flatMap(([x0, y0, x1, y1]) => [
      { ...FORBIDDEN, type: "line", x0, y0, x1, y1 },
      { ...FORBIDDEN, type: "path", line: { width: 0 }, path: `M${x0},${y0}L${x1},${y1}V${upper ? 400 : -400}H${x0}Z` },
    ]));
  }
  const look = row.required == null
    ? { y0: 0, y1: 1, yref: "paper", layer: "below", line: { width: 0 }, fillcolor: "rgba(86, 97, 112, 0.07)" }
    : { ...FORBIDDEN, y0: row.required, y1: 400 };
  return masked.map(([x0, x1]) => ({ type: "rect", x0, x1, ...look }));
}

/** Each null that the cut crosses, from its level up. */
const nullShapes = ({ nulls }) => nulls.map(([x0, x1, y0]) => ({ ...FORBIDDEN, name: "null", type: "rect", x0, x1, y0, y1: 400 }));

function showCut(target, drawings, across) {
  const cuts = drawings.map((drawing) => drawing.cuts[+across]);
  const traces = drawings.flatMap(({ row }, i) => {
    const { angles, own, envelope, worst } = cuts[i];
    const twins = drawings.slice(0, i).filter((o) => data.colours[o.row.entrant] === data.colours[row.entrant]);
    const curve = (y, what, line) => ({
      x: angles, y, name: designName(row) + what, mode: "lines", legendgroup: row.id, showlegend: !what,
      line: { color: data.colours[row.entrant], ...line },
      hovertemplate: `${designName(row)}${what}<br>%{x:.1f}°: %{y:.1f} dB<extra></extra>`,
    });
    return [
      curve(own, "", { width: 1.8, dash: DASHES[twins.length % DASHES.length] }),
      $("envelope").checked && curve(envelope, ", worst polarisation", { width: 1, dash: "dot" }),
      worst && { ...curve(worst, ", worst sidelobe", { width: 1 }), opacity: 0.6 },
    ].filter(Boolean);
  });
  const top = traces.reduce((most, { y }) => y.reduce((a, b) => Math.max(a, b), most), 0);
  const [{ scenario, beam, limits }] = drawings;
  const shared = drawings.every((drawing) => drawing.scenario === scenario);
  const [angles, wanted] = shared && !across ? drawings[0].wanted : [[], []];
  traces.push({
    x: angles, y: wanted.map(decibels), name: "wanted", mode: "markers", showlegend: false,
    marker: { symbol: "diamond-open", color: "#1c2430", size: angles.length > 5 ? 5 : 9 },
  });
  const plane = scenario.panel && shared ? ` at φ = ${beam[1]}°` : "";
  draw(target, traces, {
    height: 380,
    showlegend: true,
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    xaxis: axis(across ? "Angle from the beam, across that cut (°)" : `Angle θ${plane} (°)`, { range: [-90, 90], dtick: scenario.panel ? 30 : 15 }),
    yaxis: axis(limits ? "Response (dB, at the gain that fits best)" : "Response (dB of the main lobe)", { range: [Math.min(FLOOR_DB, ...cuts[0].nulls.map(([, , level]) => level - 10)), top + 3] }),
    shapes: shared ? [...maskShapes(drawings[0], cuts[0]), ...nullShapes(cuts[0])] : [],
  });
}

function showSphere(drawing) {
  const { scenario: { panel }, spans, guards, beam: [theta], aim: [u, v] } = drawing;
  const copolar = !$("envelope").checked;
  const { x, y, z } = mapOf(drawing, copolar);
  const zmax = z.reduce((most, line) => Math.max(most, ...line), 0);
  const zmin = Math.min(-40, (drawing.row.mask_level_db ?? 0) - 10);
  const edge = { line: { color: "white", width: 1.2, dash: "dash" } };
  const ring = (x, y, [a, b], look) => ({ type: "circle", x0: x - a, x1: x + a, y0: y - b, y1: y + b, ...look });
  const frame = panel ? {
    xaxis: axis("u = sin θ cos φ", { range: [-1.02, 1.02], constrain: "domain", showgrid: false }),
    yaxis: axis("v = sin θ sin φ", { range: [-1.02, 1.02], constrain: "domain", showgrid: false, scaleanchor: "x" }),
    shapes: [ring(0, 0, [1, 1], { line: { color: "#566170", width: 1.5 } }), ring(u, v, guards, edge)],
  } : {
    xaxis: axis("Angle θ (°)", { range: [-90, 90], dtick: 15 }),
    yaxis: axis("Turn about the line", {
      range: [-180, 180], tickvals: [-180, -90, 0, 90, 180], ticktext: ["back", "−x", "front", "+x", "back"],
    }),
    shapes: spans.flat().filter((sine) => Math.abs(sine) < 1).map((sine) => (Math.asin(sine) * 180) / Math.PI)
      .map((at) => ({ type: "line", x0: at, x1: at, y0: -180, y1: 180, ...edge })),
  };
  const where = panel && !copolar ? "front or back, " : "";
  draw($("sphere"), [
    {
      type: "heatmap", x, y, z, zmin, zmax, colorscale: "Viridis", zsmooth: "fast", hoverongaps: false,
      colorbar: { title: { text: "dB" }, thickness: 14 }, hovertemplate: "%{x:.2f}, %{y:.2f}: %{z:.1f} dB<extra></extra>",
    },
    { x: [panel ? u : theta], y: [panel ? v : 0], mode: "markers", hoverinfo: "skip", marker: { symbol: "cross-thin", size: 9, line: { width: 1.5, color: "black" } } },
  ], {
    ...frame,
    height: panel ? 500 : 300,
    showlegend: false,
    margin: { l: 60, r: 16, t: 34, b: 44 },
    title: { text: `${designName(drawing.row)} over the sphere, ${where}in ${copolar ? "the wanted" : "any"} polarisation`, font: { size: 13 } },
  });
}
