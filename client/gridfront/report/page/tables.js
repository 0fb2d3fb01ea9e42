// A design's tables, drawn by their hints. It knows no model.
const colours = new Map();

// A component keeps its colour from chart to chart: pv, pv_kw and pv_count are one.
function colourOf(name) {
  const stem = String(name).replace(/_(kw|soc|count)$/, "");
  if (!colours.has(stem)) colours.set(stem, PALETTE[colours.size % PALETTE.length]);
  return colours.get(stem);
}

const column = (table, name) => table.columns[table.names.indexOf(name)];
const unitOf = (table, name) => table.units[table.names.indexOf(name)] ?? "";
const hover = (unit) => (unit === "fraction" ? "%{y:.3~%}" : `%{y:,.4~r} ${plain(unit)}`);
const yAxis = (table, names) => axis(names.length === 1 ? names[0] : "", unitOf(table, names[0]));

function lineTraces(table, names, style) {
  return names.map((name, n) => ({
    name: plain(name), values: column(table, name), atEnds: name.endsWith("_soc"),
    line: { width: 1.6, ...style(name, n) }, hovertemplate: hover(unitOf(table, name)),
  }));
}

// What flows in is stacked above zero, and what flows out below it.
function stackTraces(table, chart) {
  const areas = chart.y.flatMap((name) => {
    const colour = colourOf(name);
    const sides = [1, -1].filter((sign) => column(table, name).some((value) => sign * value > 1e-6));
    return sides.map((sign, n) => ({
      name: plain(name), values: column(table, name).map((value) => (sign * value > 0 ? value : 0)),
      stackgroup: `side${sign}`, legendgroup: `area${chart.y.indexOf(name)}`, showlegend: n === 0,
      line: { width: 0, color: colour }, fillcolor: `${colour}d0`, hovertemplate: hover(unitOf(table, name)),
    }));
  });
  return [...areas, ...lineTraces(table, chart.lines, () => ({ color: INK, width: 1.3 }))];
}

function drawSeries(parent, table, chart, period) {
  const styled = (name, n) => ({ color: name.endsWith("_soc") ? colourOf(name) : [ACCENT, MARK, ...PALETTE][n % 12], dash: n === 1 ? "dot" : "solid" });
  const stacked = chart.kind === "stack";
  const traces = stacked ? stackTraces(table, chart) : lineTraces(table, chart.y, styled);
  if (chart.kind === "extremes" && period) traces.forEach((trace, n) => { trace.extreme = n < traces.length - 1 ? Math.min : Math.max; });
  const layout = { yaxis: yAxis(table, stacked ? [...chart.y, ""] : chart.y), showlegend: stacked || chart.y.length > 1 };
  const controls = period && !period.charts.length ? period.controls() : null;
  const place = card(parent, chart.title, { wide: true, size: stacked || typeof column(table, chart.x)?.[0] === "string" ? "" : "low", controls });
  if (period) return period.add(place, traces, layout);
  const x = column(table, chart.x)?.map((value) => (typeof value === "string" ? plain(value) : value));
  const xaxis = axis(chart.x || "row", unitOf(table, chart.x), chart.x === "evaluations" ? { type: "log", dtick: 1, tickformat: "," } : {});
  draw(place, traces.map(({ values, atEnds, ...trace }) => ({ ...trace, mode: "lines", x, y: values })), { ...layout, xaxis });
}

function drawShares(parent, table, chart) {
  const values = column(table, chart.y[0]), unit = unitOf(table, chart.y[0]);
  const labels = column(table, chart.x) ?? values.map((_, row) => row);
  const parts = values.map((value, row) => [labels[row], value]).filter(([, value]) => value > 1e-9).sort((a, b) => b[1] - a[1]);
  const total = parts.reduce((sum, [, value]) => sum + value, 0);
  const trace = {
    type: "bar", orientation: "h", y: parts.map(([label]) => plain(label)), x: parts.map(([, value]) => value),
    marker: { color: parts.map(([label]) => colourOf(label)) }, textposition: "auto", cliponaxis: false,
    text: parts.map(([, value]) => plain(figure(value / total, "fraction"))),
    hovertemplate: `%{x:,.4~r} ${plain(unit)}<extra></extra>`,
  };
  const yaxis = { type: "category", autorange: "reversed", automargin: true, ticksuffix: " " };
  draw(card(parent, chart.title), [trace], { xaxis: axis(chart.y[0], unit), yaxis });
}

function drawBars(parent, table, chart) {
  const labels = column(table, chart.x), single = chart.y.length + chart.lines.length === 1;
  const shades = ["#1c3d5a", "#3f7cac", "#95bfdc", "#b08968", "#ddb892", "#7f8c99"];
  const traces = chart.y.map((name, n) => ({
    type: "bar", name: plain(name), x: labels?.map(plain), y: column(table, name), hovertemplate: hover(unitOf(table, name)),
    marker: { color: single && labels ? labels.map(colourOf) : shades[n % shades.length] },
  }));
  traces.push(...chart.lines.map((name) => ({
    mode: "lines+markers", name: plain(name), x: labels?.map(plain), y: column(table, name), line: { color: INK, width: 1.3, dash: "dot" }, hovertemplate: hover(unitOf(table, name)),
  })));
  const xaxis = { type: "category", automargin: true };
  draw(card(parent, chart.title), traces, { barmode: "relative", showlegend: !single, xaxis, yaxis: yAxis(table, chart.y) });
}

function clear(parent) {
  parent.querySelectorAll(".js-plotly-plot").forEach((place) => Plotly.purge(place));
  parent.replaceChildren();
}

// `usual` are the links of other designs.
function drawTables(parent, tables, usual = []) {
  for (const table of tables) {
    const period = table.time && new Period(table.time);
    for (const chart of table.charts) {
      if (["line", "extremes", "stack"].includes(chart.kind)) drawSeries(parent, table, chart, chart.x ? null : period);
      else if (chart.kind === "shares") drawShares(parent, table, chart);
      else if (chart.kind === "bars") drawBars(parent, table, chart);
      else if (chart.kind === "map") drawMap(parent, table, chart, linksOf(tables, chart.title), usual);
    }
  }
  for (const table of tables.filter((own) => own.listed && own.rows && own.names.length)) {
    const header = table.names.map((name, n) => (["", "fraction"].includes(table.units[n]) ? name : `${name} (${table.units[n]})`));
    const rows = table.columns[0].map((_, row) => table.columns.map((values, n) => figure(values[row], table.units[n])));
    parent.append(element("details", { className: "wide" }, element("summary", {}, `Table: ${table.name}`), tableOf(header, rows)));
  }
}
