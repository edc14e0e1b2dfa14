// The whole study: each measure against each swept setting, and the map of wins and failures.
"use strict";

const MOST_CELLS = 24; // along a map; beyond this, values share one, as drawn ones must
const BINS = 12;
const MOST_MARKERS = 60; // on one line; more would only thicken it

/** Of one method's rows, those over which `key` takes the same values with all else held. */
function likeForLike(own, key) {
  const others = data.swept.filter((other) => other !== key);
  const series = [...grouped(own, (row) => settingsOf(row, others)).values()].filter((one) => one.length > 1);
  const alike = grouped(series, (one) => String(one.map((row) => row[key]).sort(compare)));
  return [...alike.values()].map((some) => some.flat()).sort((a, b) => b.length - a.length)[0] ?? [];
}

function showTrends() {
  const measure = $("measure").value;
  const chosen = rows.find((row) => row.scenario === state.scenario);
  const held = $("held").checked ? data.swept.filter((key) => data.scenarioKeys.includes(key)) : [];
  panels($("trend-charts"), data.swept.length).forEach((panel, i) => {
    const key = data.swept[i];
    const kept = grid.filter((row) => held.every((k) => k === key || row[k] === chosen[k]));
    const values = valuesOf(key);
    const numeric = values.every((value) => typeof value === "number");
    const all = [...grouped(kept, (row) => row.entrant)];
    const fair = all.map(([entrant, own]) => [entrant, likeForLike(own, key)]).filter(([, own]) => own.length);
    const traces = (fair.length ? fair : all).map(([entrant, own]) => {
      const groups = [...grouped(own, (row) => row[key])].sort((a, b) => compare(a[0], b[0]));
      const solved = groups.map(([, group]) => group.filter((row) => row.status === "ok"));
      const breaking = solved.map((group) => group.filter((row) => row.breaks).length);
      const partly = (j) => solved[j].length < groups[j][1].length || breaking[j];
      return {
        name: entrant,
        x: groups.map(([value]) => value),
        y: solved.map((group) => median(group.map((row) => row[measure]).filter((v) => v != null))),
        text: groups.map(([, group], j) => `${solved[j].length} of ${group.length} solved${breaking[j] ? `, ${breaking[j]} breaking a limit` : ""}`),
        hovertemplate: `${entrant}<br>${key}=%{x}: %{y:.4~g}, %{text}<extra></extra>`,
        mode: fair.length && typeof values[0] === "number" ? "lines+markers" : "markers",
        line: { color: data.colours[entrant], width: 1.5, dash: entrant.includes("(") ? "dash" : "solid" },
        marker: {
          size: groups.length > MOST_MARKERS ? 3 : 8,
          symbol: groups.map((_, j) => symbol(entrant)[0] + (partly(j) ? "-open" : "")),
        },
      };
    });
    const ticks = numeric
      ? { tickvals: values.length <= MOST_TICKS ? values : undefined, type: spansDecades(values) ? "log" : "linear" }
      : { type: "category", categoryarray: values };
    draw(panel, traces, {
      height: 280,
      showlegend: false,
      title: { text: fair.length ? "" : "Other settings change with it, so this is not its effect alone", font: { size: 12 }, x: 0.02 },
      xaxis: axis(title(key), ticks),
      yaxis: axis(title(measure), measure === "seconds" ? { type: "log", dtick: "D2" } : { rangemode: measure.includes("_db") ? "normal" : "tozero" }),
    });
  });
}

/** The rows that are best on their problem. Few dipoles count only where they meet the requirement. */
function winners(by) {
  const won = new Set();
  for (const group of grouped(grid, (row) => row.problem).values()) {
    const arrays = group.filter((row) => usable(row) && row[by] != null && (by !== "dipoles" || row.reaches));
    const best = arrays.reduce((least, row) => Math.min(least, loss(row, by)), Infinity);
    for (const row of arrays) if (loss(row, by) === best) won.add(row);
  }
  return won;
}

/** The cell of each value of `key`, and each cell's least value. */
function cellsOf(key) {
  const values = key ? valuesOf(key) : [undefined];
  const each = values.length > MOST_CELLS && typeof values.at(-1) === "number" ? values.length / BINS : 1;
  const cell = new Map(values.map((value, i) => [value, Math.floor(i / each)]));
  const firsts = values.filter((value, i) => !i || cell.get(value) > cell.get(values[i - 1]));
  return [cell, firsts.map((value) => (each > 1 ? `≥${+value.toPrecision(3)}` : value ?? ""))];
}

function showMaps() {
  const [across, up] = [$("map-x").value, $("map-y").value];
  const [[column, xs], [line, ys]] = [across, up].map(cellsOf);
  const won = winners($("map-by").value);
  const problems = (some) => new Set(some.map((row) => row.problem)).size;
  const ticks = (values) => {
    const every = Math.ceil(values.length / 8);
    const tickvals = values.map((_, i) => i).filter((i) => i % every === 0);
    const range = [-0.5, values.length - 0.5];
    const ticktext = tickvals.map((i) => String(values[i]));
    return { tickvals, ticktext, range, showgrid: false, ticklabeloverflow: "allow" };
  };
  const byEntrant = [...grouped(grid, (row) => row.entrant)];
  panels($("maps"), byEntrant.length).forEach((panel, i) => {
    const [entrant, own] = byEntrant[i];
    const [z, text] = [0, 0].map(() => ys.map(() => xs.map(() => null)));
    const crosses = { x: [], y: [], marker: { symbol: "x-thin", size: [], line: { width: 1.5, color: "#1c2430" } } };
    const largest = Math.max(3, Math.min(13, 150 / Math.max(xs.length, ys.length)));
    for (const cell of grouped(own, (row) => `${column.get(row[across])} ${line.get(row[up])}`).values()) {
      const [x, y] = [column.get(cell[0][across]), line.get(cell[0][up])];
      const wins = problems(cell.filter((row) => won.has(row)));
      const failed = cell.filter((row) => row.status !== "ok").length;
      z[y][x] = wins / problems(cell);
      text[y][x] = `${across} ${xs[x]} ${up} ${ys[y]}<br>` +
        `wins ${wins} of ${problems(cell)}; no array in ${failed} of ${cell.length}`;
      if (failed) {
        crosses.x.push(x);
        crosses.y.push(y);
        crosses.marker.size.push(largest * (0.3 + (0.7 * failed) / cell.length));
      }
    }
    const gap = Math.max(xs.length, ys.length) > 30 ? 0 : 2;
    const cells = {
      type: "heatmap", z, text, zmin: 0, zmax: 1, xgap: gap, ygap: gap, hoverinfo: "text",
      hoverongaps: false, showscale: false, colorscale: [[0, "#edf0f3"], [1, data.colours[entrant]]],
    };
    draw(panel, [cells, { ...crosses, mode: "markers", hoverinfo: "skip" }], {
      height: up ? 260 : 130,
      showlegend: false,
      margin: { l: 50, r: typeof rows[0][across] === "number" ? 8 : 60, t: 28, b: 40 },
      title: { text: entrant, font: { size: 13 } },
      xaxis: axis(title(across), ticks(xs)),
      yaxis: axis(title(up), ticks(ys)),
    }, { displayModeBar: false });
  });
}

function startTrends() {
  if (!data.swept.length) {
    $("trends").hidden = $("map").hidden = true;
    return;
  }
  const [{ aim }] = data.scenarios;
  const titled = (keys) => [...keys].map((key) => [key, title(key)]);
  const richest = [...data.swept].sort((a, b) => valuesOf(b).length - valuesOf(a).length);
  fill($("measure"), titled(Object.keys(MEASURES).filter((key) => key === aim || rows.some((row) => row[key] != null))), showTrends);
  fill($("map-by"), titled(new Set([aim, "dipoles", "peak_sidelobe_db", "directivity_dbi", "seconds"])), showMaps);
  fill($("map-x"), titled(richest), showMaps);
  fill($("map-y"), [...titled(richest), ["", "nothing"]], showMaps);
  $("measure").value = aim;
  $("map-y").value = richest[1] ?? "";
  $("held").onchange = showTrends;
  for (const entrant of entrants) {
    const mark = element("b", {}, symbol(entrant)[1]);
    mark.style.color = data.colours[entrant];
    $("trend-legend").append(element("span", { className: "method" }, mark, entrant), " ");
  }
  $("trends").hidden = !rows.some((row) => row.status === "ok");
  if (!$("trends").hidden) showTrends();
  // A lone method that always answers has nothing to win, and nowhere that it fails.
  $("map").hidden = entrants.length === 1 && rows.every((row) => row.status === "ok");
  if (!$("map").hidden) showMaps();
}
