// The table of designs. Only one page of it is ever in the document.
"use strict";

const PAGE = 20;
const TABLE_MEASURES = [...new Set([
  "dipoles", "error", ...data.scenarios.flatMap(({ aim, limited }) => [aim, ...limited]), "aperture", "peak_sidelobe_db", "directivity_dbi", "cautions", "seconds",
])].filter((key) => key in data.columns);
const OPERATORS = {
  "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b,
  "=": (a, b) => a === b, "!=": (a, b) => a !== b,
};
const table = { page: 0, key: "index", direction: 1 };

/** A test for one word of the filter: a comparison, or text to find. */
function condition(word) {
  const [, name, operator, text] = word.match(/^(\w+)(<=|>=|!=|<|>|=)(.+)$/) ?? [];
  if (!name) {
    return (row) => row.id.startsWith(word) || `${row.entrant} ${row.status} ${row.cautions ?? ""}`.includes(word);
  }
  if (name === "method") return (row) => OPERATORS[operator](row.entrant.split(" ")[0], text);
  const key = Object.keys(data.columns).find((column) => column.toLowerCase() === name);
  if (!key) throw new RangeError(`${name} is not a measure or a swept setting.`);
  const number = { yes: 1, true: 1, no: 0, false: 0, inf: Infinity }[text] ?? Number(text);
  return (row) => row[key] != null && (typeof row[key] !== "string"
    ? OPERATORS[operator](Number(row[key]), number)
    : OPERATORS[operator](String(row[key]).toLowerCase(), text));
}

function filtered() {
  const text = $("filter").value.toLowerCase().replace(/\s*([<>=!]+)\s*/g, "$1").replaceAll("−", "-");
  const conditions = text.split(/\s+/).filter(Boolean).map(condition);
  if ($("only-scenario").checked) conditions.push((row) => row.scenario === state.scenario);
  const { key, direction } = table;
  return rows
    .filter((row) => conditions.every((holds) => holds(row)))
    .sort((a, b) => (a[key] == null) - (b[key] == null) || direction * compare(a[key], b[key]));
}

function heading(key, text, className) {
  const onclick = () => {
    Object.assign(table, { key, direction: table.key === key ? -table.direction : 1 });
    showTable(0);
  };
  const cell = element("th", { className, onclick, title: key }, text);
  if (table.key === key) cell.ariaSort = table.direction > 0 ? "ascending" : "descending";
  return cell;
}

function tableLine(row, keys) {
  const open = state.open.includes(row);
  const tick = element("input", { type: "checkbox", checked: open, ariaLabel: "Overlay" });
  tick.onclick = (event) => {
    event.stopPropagation();
    setOpen(open ? state.open.filter((other) => other !== row) : [...state.open, row]);
  };
  return element("tr", { className: open ? "opens open" : "opens", onclick: () => openDesign(row) },
    ...[tick, row.id.slice(0, 6), methodLabel(row.entrant)].map((cell) => element("td", { className: "text" }, cell)),
    ...keys.map((key) => element("td", {}, shown(row, key))));
}

function showTable(page = table.page) {
  let found = [];
  let complaint = "";
  try {
    found = filtered();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    complaint = error.message;
  }
  table.page = page;
  const keys = [...data.swept, ...TABLE_MEASURES];
  const [first, last] = [page * PAGE, Math.min((page + 1) * PAGE, found.length)];
  $("table").replaceChildren(
    element("thead", {}, element("tr", {},
      heading("index", "", "text"), heading("id", "Id", "text"), heading("entrant", "Method", "text"),
      ...keys.map((key) => heading(key, title(key), "")))),
    element("tbody", {}, ...found.slice(first, last).map((row) => tableLine(row, keys))));
  $("count").textContent = complaint || (last ? `${first + 1}–${last} of ${found.length}` : "No design matches.");
  $("previous").disabled = page === 0;
  $("next").disabled = last === found.length;
}

function startTable() {
  $("filter").oninput = $("only-scenario").onchange = () => showTable(0);
  $("previous").onclick = () => showTable(table.page - 1);
  $("next").onclick = () => showTable(table.page + 1);
}
