// One scenario: its best arrays, and its error against the dipole count.
"use strict";

function showPicks() {
  const { picks, words, aim, limited, unmet } = data.scenarios[state.scenario];
  const keys = [...new Set(["dipoles", aim, ...limited, "peak_sidelobe_db", "worst_polarisation_db", "aperture", "directivity_dbi", "cautions"])]
    .filter((key) => key in data.columns);
  const head = element("tr", {},
    ...["", "Method", "Id"].map((text) => element("th", { className: "text" }, text)),
    ...keys.map((key) => element("th", {}, title(key))));
  const lines = picks.map(([goal, index]) => {
    const row = rows[index];
    const cells = row ? [goal, methodLabel(row.entrant), row.id.slice(0, 6)] : [goal, "none", ""];
    const line = element("tr", { title: words[index] ?? "" },
      ...cells.map((cell) => element("td", { className: "text" }, cell)),
      ...keys.map((key) => element("td", {}, row ? shown(row, key) : "")));
    return row ? Object.assign(line, { className: "opens", onclick: () => openDesign(row) }) : line;
  });
  const [goal, index] = picks.find(([, index]) => index != null) ?? [];
  const failing = unmet ? "No array of this scenario keeps every limit that was asked. " : "";
  $("soundness").textContent = goal ? `${failing}${goal}: ${designName(rows[index])}. ${words[index]}` : "";
  $("soundness").className = unmet || rows[index]?.cautions ? "warning" : "";
  if (picks.some(([, index]) => rows[index]?.meets_spacing === false)) {
    const warning = "* No array of this scenario keeps min_spacing.";
    lines.push(element("tr", {}, element("td", { className: "text hint", colSpan: 3 + keys.length }, warning)));
  }
  $("picks").replaceChildren(element("thead", {}, head), element("tbody", {}, ...lines));
}

/** The arrays that keep the spacing and the other limits, and that none beats on both the count and `aim`. */
function paretoFront(arrays, aim) {
  const front = [];
  for (const row of arrays.filter(usable).sort((a, b) => a.dipoles - b.dipoles || loss(a, aim) - loss(b, aim))) {
    if (!front.length || loss(row, aim) < loss(front.at(-1), aim)) front.push(row);
  }
  return front;
}

function showPareto() {
  const { aim } = data.scenarios[state.scenario];
  const all = rows.filter((row) => row.scenario === state.scenario && row[aim] != null);
  // Designs that share one array would only hide each other.
  const arrays = [...grouped(all, (r) => `${r.entrant} ${r.dipoles} ${usable(r)} ${r[aim].toPrecision(4)}`).values()]
    .map((same) => same.reduce((a, b) => (loss(b, aim) < loss(a, aim) ? b : a)));
  const front = paretoFront(arrays, aim);
  const best = (row) => front.some((on) => on.dipoles === row.dipoles && on[aim] === row[aim]);
  $("aim").textContent = title(aim).replace(/ \(.*/, "");
  const others = data.swept.filter((key) => !data.scenarioKeys.includes(key));
  const place = (some) => ({ x: some.map((row) => row.dipoles), y: some.map((row) => row[aim]) });
  const traces = [...grouped(arrays, (row) => row.entrant)].map(([entrant, own]) => ({
    ...place(own.sort((a, b) => best(b) - best(a))),
    name: entrant,
    mode: "markers",
    customdata: own.map((row) => row.index),
    text: own.map((row) => `${entrant} ${settingsOf(row, others)}`),
    hovertemplate: `%{text}<br>%{x} dipoles, ${title(aim)} %{y:.4~g}<extra></extra>`,
    marker: {
      color: data.colours[entrant],
      symbol: own.map((row) => symbol(entrant)[0] + (usable(row) ? "" : "-open")),
      size: own.map((row) => (best(row) ? 13 : 9)),
      opacity: own.map((row) => (best(row) || !usable(row) ? 1 : 0.55)),
      line: { width: 1.5, color: data.colours[entrant] },
    },
  }));
  const line = { shape: "hv", color: "#9aa4b1", width: 1.5 };
  traces.unshift({ ...place(front), name: "Pareto front", mode: "lines", line, hoverinfo: "skip" });
  const counts = arrays.map((row) => row.dipoles);
  const span = Math.max(...counts, 0) - Math.min(...counts, Infinity);
  draw($("pareto"), traces, {
    height: 380,
    showlegend: true,
    xaxis: axis("Dipoles", { dtick: Math.max(1, Math.ceil(span / 20)) }),
    yaxis: axis(title(aim), aim === "error" ? { rangemode: "tozero" } : {}),
    annotations: arrays.length ? [] : [{ text: "No method found an array.", showarrow: false }],
  });
}

function chooseScenario(index) {
  state.scenario = index;
  for (const select of document.querySelectorAll("select.scenario")) select.value = index;
  showPicks();
  if (!$("trade-off").hidden) showPareto();
  if ($("held").checked) showTrends();
  if ($("only-scenario").checked) showTable(0);
  const first = data.scenarios[index].picks.map(([, pick]) => rows[pick]).find(Boolean) ?? rows.find((row) => row.scenario === index);
  if (state.open.length < 2) setOpen([first]);
}

function startScenario() {
  for (const select of document.querySelectorAll("select.scenario")) {
    fill(select, data.scenarios.map(({ name }, i) => [i, name]), () => chooseScenario(+select.value));
  }
  // There is no trade-off where no scenario has two arrays.
  const arrays = rows.filter((row) => row.status === "ok");
  $("trade-off").hidden = new Set(arrays.map((row) => row.scenario)).size === arrays.length;
  chooseScenario(0);
  if (!$("trade-off").hidden) $("pareto").on("plotly_click", ({ points }) => openDesign(rows[points[0].customdata]));
}
