// A map of rows and the links between them, drawn by the hints "map" and "links". It knows no model.

// Okabe and Ito's colours, then Paul Tol's. Each class also has its own width.
const CLASS_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933", "#882255", "#44aa99", "#000000", "#aa4499"];
const RANGE_COLOURS = ["#b5de2b", "#35b779", "#26828e", "#3e4989", "#440154"];  // of viridis
const KIND_SHAPES = ["circle", "square", "diamond", "triangle-down", "pentagon"];
const MARK_SHAPES = ["circle-open", "triangle-up-open", "diamond-open", "square-open", "hexagon-open"];
const LINK_GREY = "#66737f", MOST_CLASSES = 16, MOST_LABELS = 60, MOST_BENT = 500;

const distinct = (values) => [...new Set(values)].sort((a, b) => (a > b) - (a < b));
const extent = (values) => values.reduce(([low, high], own) => [Math.min(low, own), Math.max(high, own)], [Infinity, -Infinity]);
const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

// A link is {from, to, width, unit, kind, table, words}.
function linksOf(tables, title) {
  return tables.flatMap((table) => table.charts.filter((chart) => chart.kind === "links" && chart.title === title).flatMap((chart) => {
    const [to, kinds, widths] = ["to", "kind", chart.y[0]].map((name) => column(table, name));
    return column(table, "from").map((from, row) => {
      const known = chart.y.filter((name) => column(table, name)[row] !== null);
      const facts = known.map((name) => `${name} ${withUnit(column(table, name)[row], unitOf(table, name))}`);
      const words = `${from} to ${to[row]}: ${[...(kinds ? [kinds[row]] : []), ...facts].join(", ")}`;
      return { from, to: to[row], width: widths ? widths[row] : null, unit: unitOf(table, chart.y[0]), kind: kinds?.[row], table: table.name, words };
    });
  }));
}

// A few round values, such as sections, are a class each. Others fall into ranges of equal counts.
// `usual` has the widths of other designs, so that a class keeps its colour from one to the next.
function widthClasses(widths, unit, usual) {
  const values = distinct(widths), all = distinct([...values, ...usual]);
  const isRound = unit !== "fraction" && values.every((value) => value === +value.toPrecision(3));
  if (values.length <= (isRound ? MOST_CLASSES : RANGE_COLOURS.length)) {
    const scale = all.length <= CLASS_COLOURS.length ? all : values;
    return values.map((value) => ({
      name: withUnit(value, unit), most: value, share: scale.length > 1 ? scale.indexOf(value) / Math.max(scale.length - 1, 4) : 0.25,
      colour: scale.length > 1 ? CLASS_COLOURS[scale.indexOf(value) % CLASS_COLOURS.length] : LINK_GREY,
    }));
  }
  const sorted = [...widths].sort((a, b) => a - b), count = RANGE_COLOURS.length, highest = values.at(-1);
  const cuts = RANGE_COLOURS.slice(1).map((_, n) => +sorted[Math.floor(((n + 1) * sorted.length) / count)].toPrecision(2));
  const edges = [...distinct(cuts.filter((cut) => cut >= values[0] && cut < highest)), highest];
  return edges.map((most, n) => {
    const share = n / Math.max(edges.length - 1, 1);
    const name = `${n ? `${figure(edges[n - 1], unit)} to` : "up to"} ${withUnit(most, unit)}`;
    return { name, most, share, colour: RANGE_COLOURS[Math.round(share * (count - 1))] };
  });
}

// The kinds of link that only ever lead to a dead end, as service drops do, if there are others.
function twigKinds(links) {
  const counts = new Map();
  links.flatMap((link) => [link.from, link.to]).forEach((end) => counts.set(end, (counts.get(end) ?? 0) + 1));
  const through = new Set(links.filter((link) => counts.get(link.from) > 1 && counts.get(link.to) > 1).map((link) => link.kind));
  return through.size ? distinct(links.map((link) => link.kind)).filter((kind) => kind && !through.has(kind)) : [];
}

// A link that ran through another row's dot would seem to join it, so it bends around them.
function pathOf([x0, y0], [x1, y1], obstacles, room) {
  const length = Math.hypot(x1 - x0, y1 - y0), [east, north] = [(x1 - x0) / length, (y1 - y0) / length];
  const along = (row) => (row.x - x0) * east + (row.y - y0) * north, aside = (row) => (row.y - y0) * east - (row.x - x0) * north;
  const hits = obstacles.filter((row) => along(row) > room && along(row) < length - room && Math.abs(aside(row)) < room / 2);
  const bends = hits.length ? distinct(extent(hits.map(along))) : [];
  return [[x0, y0], ...bends.map((far) => [x0 + far * east + 1.4 * room * north, y0 + far * north - 1.4 * room * east]), [x1, y1]];
}

function linkTraces(links, usual, dot) {
  const trace = (own, name, line) => {
    const along = (side) => own.flatMap((link) => [...link.path.map((point) => point[side]), null]);
    return { mode: "lines", x: along(0), y: along(1), line, name: plain(name), hoverinfo: "skip" };
  };
  const sized = links.filter((link) => link.width), twigs = twigKinds(links);
  const traces = distinct(sized.map((link) => link.unit)).flatMap((unit) => {
    const own = sized.filter((link) => link.unit === unit);
    const classes = widthClasses(own.map((link) => link.width), unit, usual.filter((link) => link.unit === unit).map((link) => link.width));
    const least = (twigs.length ? 2.2 : 1.3) + 0.05 * dot;
    return classes.flatMap((size) => {
      const alike = own.filter((link) => classes.find((other) => link.width <= other.most) === size), color = size.colour;
      return [
        ...twigs.map((kind) => trace(alike.filter((link) => link.kind === kind), `${size.name}, ${kind}`, { color, width: 0.9 })),
        trace(alike.filter((link) => !twigs.includes(link.kind)), size.name, { color, width: least + (2.2 + 0.25 * dot) * size.share }),
      ];
    });
  });
  traces.unshift(
    { ...trace(links.filter((link) => link.width === 0), "open", { color: LINK_GREY, width: 1.3, dash: "dash" }), legendrank: 1001 },
    trace(links.filter((link) => link.width === null), "not known", { color: "#b8c1ca", width: 1.3 }),
  );
  const middles = (own) => {
    const middle = (side) => own.map((link) => (link.path[(link.path.length - 1) >> 1][side] + link.path[link.path.length >> 1][side]) / 2);
    return { mode: "markers", x: middle(0), y: middle(1), hoverinfo: "text", text: own.map((link) => plain(link.words)) };
  };
  // The links of a further table, such as transformers, may have no length, so each gets a sign.
  const [first, ...others] = new Set(links.map((link) => link.table));
  const of = (table) => middles(links.filter((link) => link.table === table));
  const signs = others.map((table, n) => (
    { ...of(table), name: plain(table), marker: { symbol: ["bowtie", "hourglass"][n % 2], size: clamp(dot + 3, 9, 14), color: INK }, legendrank: 1002 }));
  return [...traces, { ...of(first), marker: { opacity: 0, size: 3 }, showlegend: false }, ...signs];
}

// A value in per unit is pale at 1, and darker to either side. Any other is darker as it rises.
function tintAxis(values, name, unit, isRoomy) {
  const below = { orientation: "h", yref: "container", y: 0, yanchor: "bottom", len: 1 };
  const colorbar = { title: { text: plain(name), side: isRoomy ? "right" : "bottom" }, thickness: 10, ...(isRoomy ? { len: 0.8 } : below), outlinewidth: 0, tickformat: unit === "fraction" ? ".3~%" : "" };
  if (unit !== "pu") return { colorbar, colorscale: [[0, "#ffffff"], [1, "#cb181d"]] };
  const [cmin, cmax] = extent([...values, 0.999, 1.001]), reach = Math.max(1 - cmin, cmax - 1);
  const towards = (end, share) => `rgb(${end.map((own) => Math.round(250 + (own - 250) * share))})`;
  const colorscale = [[0, towards([165, 15, 21], (1 - cmin) / reach)], [(1 - cmin) / (cmax - cmin), "#fafafa"], [1, towards([8, 69, 148], (cmax - 1) / reach)]];
  return { colorbar, colorscale, cmin, cmax };
}

// Each kind has a shape. A kind that no link reaches is crosses, and a row with no value is pale.
function dotTraces(rows, isNamed, dot) {
  const kinds = distinct(rows.map((row) => row.kind));
  const shaped = kinds.filter((kind) => rows.some((row) => row.kind === kind && row.isLinked && !row.isFlagged));
  return kinds.flatMap((kind) => {
    const own = rows.filter((row) => row.kind === kind), n = Math.max(shaped.indexOf(kind), 0);
    const isApart = isNamed && own.every((row) => !row.isLinked && !row.isFlagged);
    const symbol = isApart ? "x" : KIND_SHAPES[n % KIND_SHAPES.length];
    const line = { color: isApart ? "#fff" : INK, width: n ? 1.6 : clamp(dot / 10, 0.5, 1) };
    const meta = { scale: isApart ? 1 : n ? 0.75 : 1, least: isApart ? 10 : 3 };
    const trace = (part, paint) => ({
      mode: "markers", x: part.map((row) => row.x), y: part.map((row) => row.y), text: part.map((row) => plain(row.words)), hoverinfo: "text",
      marker: { symbol, size: Math.max(meta.scale * dot, meta.least), line, ...paint }, meta, legendgroup: `kind ${kind}`, showlegend: false,
    });
    const tinted = own.filter((row) => row.tint !== null && !isApart), flat = { color: isApart ? "#7b3294" : "#fff" };
    const sample = { mode: "markers", x: [null], y: [null], name: plain(kind), marker: { symbol, size: 9, line, ...flat }, legendgroup: `kind ${kind}`, legendrank: 1003 };
    return [
      trace(tinted, { color: tinted.map((row) => row.tint), coloraxis: "coloraxis" }),
      trace(own.filter((row) => row.tint === null || isApart), { ...flat, opacity: isApart || !tinted.length ? 1 : 0.35 }),
      ...(isNamed && kind !== "" && own.some((row) => !row.isFlagged) ? [sample] : []),
    ];
  });
}

// The first mark that is no count, such as the source, is a star above all else. Others are rings.
function markTraces(table, marks, flag, rows, dot) {
  const trace = (name, marker) => {
    const own = rows.filter((row) => column(table, name)[row.number] > 0);
    return { mode: "markers", x: own.map((row) => row.x), y: own.map((row) => row.y), marker, name: plain(name.replace(/_count$/, "")), hoverinfo: "skip", legendrank: 1004 };
  };
  const rings = marks.filter((name) => name !== flag).map((name, n) => (
    trace(name, { symbol: MARK_SHAPES[n % MARK_SHAPES.length], size: dot + 10 + 4 * n, color: colourOf(name), line: { width: 2.5 } })));
  return [...rings, ...(flag ? [trace(flag, { symbol: "star", size: 20, color: "#f0e442", line: { color: INK, width: 1.5 } })] : [])];
}

// In the order of their rank, as long as each finds room above or below its dot.
function labelsOf(rows, perUnit, dot, [west, east]) {
  const boxes = rows.filter((row) => rows.length <= MOST_LABELS || row.isFlagged)
    .map((row) => [row.x * perUnit, row.y * perUnit, ...Array(2).fill(row.isFlagged ? 10 : dot / 2)]);
  const rank = (row) => 2 * row.isFlagged + (row.caption !== row.label);
  const wanted = rows.filter((row) => rows.length <= MOST_LABELS || rank(row)).sort((a, b) => rank(b) - rank(a));
  return wanted.slice(0, MOST_LABELS).flatMap((row) => {
    const half = 3.1 * String(row.caption).length + 1, away = (rank(row) ? 12 : dot / 2 + 1) + 8;
    const xshift = clamp(0, (west - row.x) * perUnit + half - 20, (east - row.x) * perUnit - half + 20);
    const box = (side) => [row.x * perUnit + xshift, row.y * perUnit + side * away, half, 7];
    const isFree = ([x, y, w, h]) => boxes.every(([u, v, s, t]) => Math.abs(x - u) >= w + s || Math.abs(y - v) >= h + t);
    const side = [1, -1].find((own) => isFree(box(own))) ?? (row.isFlagged ? 1 : 0);
    if (!side) return [];
    boxes.push(box(side));
    const font = { size: 11, weight: row.isFlagged ? 700 : 400 };
    return [{ x: row.x, y: row.y, xshift, yshift: side * away, showarrow: false, bgcolor: "rgba(255,255,255,0.7)", borderpad: 0, font, text: plain(row.caption) }];
  });
}

function rowsOf(table, chart, links, flag, isRoomy) {
  const [tint, ...marks] = chart.y, linked = new Set(links.flatMap((link) => [link.from, link.to]));
  const [labels, x, y, kinds, tints] = [chart.x, "x_m", "y_m", "kind", tint].map((name) => column(table, name));
  return x.map((_, number) => {
    const label = labels?.[number] ?? number, kind = String(kinds?.[number] ?? ""), value = tints?.[number] ?? null;
    const held = marks.filter((name) => name.endsWith("_count") && column(table, name)[number] > 0)
      .map((name) => `${column(table, name)[number]} ${name.replace(/_count$/, "")}`);
    const facts = value === null ? [] : [`${tint} ${withUnit(value, unitOf(table, tint))}`];
    return {
      number, label, kind, x: x[number], y: y[number], tint: value, isLinked: linked.has(label), isFlagged: Boolean(flag && column(table, flag)[number] > 0),
      words: [label, ...(kind ? [kind] : []), ...held, ...facts].join(", "), caption: isRoomy && held.length ? `${label}: ${held.join(", ")}` : label,
    };
  }).filter((row) => row.x !== null && row.y !== null);
}

// `usual` are the links of other designs.
function drawMap(parent, table, chart, allLinks, usual = []) {
  const place = card(parent, chart.title, { wide: true, size: "tall" }), isRoomy = place.clientWidth > 600;
  const [tint, ...marks] = chart.y, flag = marks.find((name) => !name.endsWith("_count"));
  const rows = rowsOf(table, chart, allLinks, flag, isRoomy), at = new Map(rows.map((row) => [row.label, [row.x, row.y]]));
  const links = allLinks.filter((link) => at.has(link.from) && at.has(link.to));

  // The map is as high as its shape needs, and a dot is less than half as wide as most links are long.
  const spans = [rows.map((row) => row.x), rows.map((row) => row.y)].map(extent), [across, up] = spans.map(([low, high]) => high - low);
  const width = place.clientWidth - (isRoomy ? 170 : 40), height = clamp((width * up) / across || 0, 200, rows.length > MOST_LABELS ? 820 : 480);
  place.style.height = `${Math.round(height + (isRoomy ? 130 : 300))}px`;
  const perUnit = Math.min(width / across, height / up, 1e12) * 0.9;
  const lengths = links.map((link) => Math.hypot(...[0, 1].map((side) => at.get(link.from)[side] - at.get(link.to)[side]))).filter(Boolean).sort((a, b) => a - b);
  const usualLength = lengths[lengths.length >> 1] ?? Math.max(across, up) / Math.sqrt(rows.length);
  const dotAt = (scale) => clamp(0.4 * usualLength * scale || 13, 3, 13), dot = dotAt(perUnit);

  const isNamed = distinct(rows.map((row) => row.kind)).length > 1, tints = rows.map((row) => row.tint).filter((own) => own !== null);
  const unit = unitOf(table, "x_m"), obstacles = unit || rows.length > MOST_BENT ? [] : rows;
  const drawn = links.map((link) => ({ ...link, path: pathOf(at.get(link.from), at.get(link.to), obstacles, dot / perUnit) }));
  const traces = [...linkTraces(drawn, usual, dot), ...dotTraces(rows, isNamed, dot), ...markTraces(table, marks, flag, rows, dot)].filter((own) => own.x.length);
  const side = (name) => (unit ? axis(name, unit, { zeroline: false, exponentformat: "none" }) : { visible: false });
  const layout = {
    annotations: labelsOf(rows, perUnit, dot, spans[0]), hovermode: "closest", showlegend: true, coloraxis: tintAxis(tints, tint, unitOf(table, tint), isRoomy),
    xaxis: side("east"), yaxis: { ...side("north"), scaleanchor: "x", ...(isRoomy ? {} : { visible: false }) },
    ...(unit && isRoomy ? {} : { margin: { l: 8, r: 12, t: 8, b: 8 } }),
  };
  draw(place, traces, layout);
  const dots = traces.flatMap((own, n) => (own.meta ? [n] : []));
  place.on("plotly_relayout", () => {
    const [west, east] = place.layout.xaxis.range, size = dotAt(width / (east - west));
    Plotly.restyle(place, { "marker.size": dots.map((n) => Math.max(traces[n].meta.scale * size, traces[n].meta.least)) }, dots);
  });
}
