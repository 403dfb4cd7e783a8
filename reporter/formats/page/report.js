// Draws the charts, and makes the tables sort, filter and turn pages. Text is never set as HTML.
"use strict";

const COLOURS = ["#2b6cb8", "#e07b28", "#2e9467", "#b8457f", "#7a5cc0", "#38a3c4", "#a88a1c", "#6b7580"];
const LABEL_GAP = 6;
const COMPARISON = /^(<=|>=|<|>|=)([-+]?[\d.,]+(?:e[-+]?\d+)?)$/;
const TONES = [[/^optimal/, "good"], [/^(below|above|infeasible|unbounded)/, "bad"], [/^(NOT|no |unknown)/, "warning"], [/^(at|fixed)/, "held"]];
const words = new Intl.Collator("en", { numeric: true });
const exact = new Intl.NumberFormat("en", { maximumSignificantDigits: 9 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 6 });

function dataOf(element) {
  return JSON.parse(element.querySelector("script").textContent);
}

function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function tick(value, _, ticks = []) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e15)) return Number(value.toPrecision(6)).toExponential();
  return (ticks.some((each) => Math.abs(each.value) >= 1e6) ? compact : exact).format(value);
}

function shortened(text, length) {
  const half = Math.floor(length / 2);
  return text.length <= length ? text : `${text.slice(0, half)}…${text.slice(1 - half)}`;
}

function scalesOf(plot) {
  const title = (text) => ({ display: Boolean(text), text: shortened(text, 50) });
  const values = {
    type: plot.logarithmic ? "logarithmic" : "linear",
    title: title(plot.valueAxis),
    grid: { color: (line) => (line.tick?.value === 0 ? "#9aa5b1" : "#edf0f4") },
    ticks: { callback: tick, maxTicksLimit: 7, maxRotation: 0 },
  };
  if (plot.logarithmic) {
    values.afterBuildTicks = (axis) => {
      const [low, high] = [Math.ceil(Math.log10(axis.min)), Math.floor(Math.log10(axis.max))];
      const step = Math.ceil((high - low + 1) / 7);
      if (high > low) axis.ticks = Array.from({ length: (high - low) / step + 1 }, (_, at) => ({ value: 10 ** (low + at * step) }));
    };
  }
  const labels = { grid: { display: false }, title: title(plot.shape === "bars" ? "" : plot.labelAxis) };
  if (plot.places) {
    const isWhole = plot.places.every(Number.isInteger);
    const ticks = { maxTicksLimit: 9, maxRotation: 0, precision: isWhole ? 0 : undefined, includeBounds: false };
    // A year has no thousands separator.
    ticks.callback = (value, ...rest) => (isWhole && Math.abs(value) < 1e4 ? String(value) : tick(value, ...rest));
    Object.assign(labels, { type: "linear", ticks });
    if (plot.shape === "lines") Object.assign(labels, { min: plot.places[0], max: plot.places.at(-1) });
  } else {
    labels.ticks = {
      autoSkip: plot.shape !== "bars",
      autoSkipPadding: 14,
      maxRotation: 0,
      callback(place) {
        return shortened(plot.labels[place], Math.max(Math.floor(this.chart.width / 15), 12));
      },
    };
  }
  if (plot.shape !== "bars") return { x: labels, y: { ...values, stacked: plot.stacked, border: { display: false } } };
  // Each bar has its figure written beside it, so only the line at zero is left of the axis.
  const grid = { color: "#9aa5b1", drawTicks: false };
  const afterBuildTicks = (axis) => (axis.ticks = [{ value: 0 }]);
  return {
    x: { bounds: "data", grid, afterBuildTicks, ticks: { display: false }, border: { display: false } },
    y: { ...labels, border: { display: false } },
  };
}

function barFigures(texts) {
  return {
    id: "figures",
    beforeLayout({ ctx, config }) {
      ctx.font = `${Chart.defaults.font.size}px ${Chart.defaults.font.family}`;
      config.options.layout.padding.right = 2 * LABEL_GAP + Math.max(...texts.map((text) => ctx.measureText(text).width));
    },
    afterDatasetsDraw(chart) {
      const font = `${Chart.defaults.font.size}px ${Chart.defaults.font.family}`;
      Object.assign(chart.ctx, { font, fillStyle: Chart.defaults.color, textAlign: "left", textBaseline: "middle" });
      chart.getDatasetMeta(0).data.forEach((bar, at) => chart.ctx.fillText(texts[at], Math.max(bar.x, bar.base) + LABEL_GAP, bar.y));
    },
  };
}

// Series named by numbers have an order, which one hue from light to dark shows best.
function colourOf(plot, place) {
  const count = plot.series.length;
  if (count <= COLOURS.length && (count < 3 || plot.series.some(({ name }) => Number.isNaN(numberOf(name))))) return COLOURS[place];
  return `hsl(${165 + (70 * place) / (count - 1)}, 62%, ${62 - (38 * place) / (count - 1)}%)`;
}

function drawPlot(element) {
  const plot = dataOf(element);
  const isBars = plot.shape === "bars" || plot.shape === "columns";
  const datasets = plot.series.map(({ name, values }, place) => ({
    label: name,
    data: plot.places ? values.map((y, at) => ({ x: plot.places[at], y })) : values.map((value) => value ?? NaN),
    borderColor: colourOf(plot, place),
    backgroundColor: isBars ? values.map((value) => COLOURS[value < 0 ? 1 : 0]) : colourOf(plot, place),
    borderWidth: isBars || plot.stacked ? 0 : 1.8,
    borderRadius: 2,
    fill: plot.stacked && (place ? "-1" : "origin"),
    pointRadius: plot.shape === "points" || (values.length <= 40 && !plot.stacked) ? 2.5 : 0,
    showLine: plot.shape === "lines",
    spanGaps: true,
    minBarLength: plot.shape === "columns" ? 3 : undefined, // a histogram's outliers must show
    clip: false,
  }));
  new Chart(element.querySelector("canvas"), {
    type: isBars ? "bar" : "line",
    data: { labels: plot.places ? undefined : plot.labels, datasets },
    plugins: plot.texts ? [barFigures(plot.texts)] : [],
    options: {
      layout: { padding: { top: plot.texts ? 0 : 4, right: 8 } },
      indexAxis: plot.shape === "bars" ? "y" : "x",
      animation: false,
      maintainAspectRatio: false,
      devicePixelRatio: Math.max(devicePixelRatio, 2), // sharp on paper too
      interaction: { mode: plot.shape === "points" ? "nearest" : "index", axis: { bars: "y", points: "xy" }[plot.shape] ?? "x", intersect: false },
      scales: scalesOf(plot),
      plugins: {
        legend: { display: datasets.length > 1, position: "bottom", labels: { boxWidth: 10, boxHeight: 10 } },
        tooltip: {
          callbacks: {
            title: ([item]) => plot.labels[item.dataIndex],
            label: (item) => {
              const value = plot.series[item.datasetIndex].values[item.dataIndex];
              return `${item.dataset.label}: ${Math.abs(value) < 1e-3 ? tick(value ?? 0) : exact.format(value)}`;
            },
          },
        },
      },
    },
  });
}

function numberOf(text) {
  return Number.parseFloat(text.replaceAll(",", "").replace("inf", "Infinity"));
}

class Grid {
  constructor(element) {
    Object.assign(this, dataOf(element));
    this.size = this.texts[0].length;
    this.order = Array.from({ length: this.size }, (_, row) => row);
    this.rows = this.order;
    this.start = 0;
    this.heads = [...element.querySelectorAll("th")];
    this.body = element.querySelector("tbody");
    this.status = element.querySelector("[role=status]");
    this.addControls(element);
    this.show();
  }

  addControls(element) {
    const [top, bottom] = element.querySelectorAll(".bar");
    this.heads.forEach((head, column) => {
      head.replaceChildren(make("button", { textContent: head.textContent, onclick: () => this.sort(column) }));
    });
    this.query = make("input", { type: "search", placeholder: "Filter: text, >9", oninput: () => this.filter() });
    this.query.setAttribute("aria-label", `Filter ${top.textContent.trim()}`);
    if (this.size > Math.min(this.page, 5)) top.append(this.query);
    this.back = make("button", { textContent: "Previous", onclick: () => this.turn(-this.page) });
    this.next = make("button", { textContent: "Next", onclick: () => this.turn(this.page) });
    if (this.size > this.page) bottom.append(this.back, this.next);
  }

  sort(column) {
    const [head, isNumeric] = [this.heads[column], this.numeric[column]];
    const was = head.getAttribute("aria-sort");
    const sign = (was ? was === "ascending" : isNumeric) ? -1 : 1;
    this.heads.forEach((each) => each.removeAttribute("aria-sort"));
    head.setAttribute("aria-sort", sign < 0 ? "descending" : "ascending");
    const texts = this.texts[column];
    const keys = isNumeric ? texts.map(numberOf) : texts;
    const compare = isNumeric ? (a, b) => (a > b) - (a < b) : words.compare;
    // Empty cells come last either way.
    this.order.sort((a, b) => !texts[a] - !texts[b] || sign * compare(keys[a], keys[b]));
    this.filter();
  }

  // A row must hold each word. A comparison such as >100 is with the column that has bars, or the first number.
  filter() {
    const drawn = this.shares.findIndex(Boolean);
    const figures = this.texts[drawn < 0 ? this.numeric.indexOf(true) : drawn];
    const tests = this.query.value.toLowerCase().split(/\s+/).filter(Boolean).map((word) => {
      const [, relation, limit] = (figures && word.match(COMPARISON)) || [];
      if (!relation) return (row) => this.texts.some((texts) => texts[row].toLowerCase().includes(word));
      return (row) => relation.includes("<=>"[Math.sign(numberOf(figures[row]) - numberOf(limit)) + 1]);
    });
    this.rows = this.order.filter((row) => tests.every((test) => test(row)));
    this.start = 0;
    this.show();
  }

  turn(step) {
    if (this.start + step >= 0 && this.start + step < this.rows.length) this.start += step;
    this.show();
  }

  cell(row, column) {
    const cell = make("td", { textContent: this.texts[column][row], className: this.heads[column].className });
    const share = this.shares[column]?.[row];
    if (share !== undefined) {
      cell.classList.toggle("minus", share < 0);
      cell.style.setProperty("--share", Math.abs(share));
    }
    if (cell.classList.contains("state")) {
      const tone = TONES.find(([pattern]) => pattern.test(cell.textContent))?.[1] ?? "";
      cell.replaceChildren(make("span", { textContent: cell.textContent, className: tone }));
    }
    return cell;
  }

  show() {
    const shown = this.rows.slice(this.start, this.start + this.page);
    this.body.replaceChildren();
    for (const row of shown) this.body.insertRow().append(...this.texts.map((_, column) => this.cell(row, column)));
    const [end, count] = [this.start + shown.length, this.rows.length];
    this.back.setAttribute("aria-disabled", this.start === 0);
    this.next.setAttribute("aria-disabled", end === count);
    const parts = [];
    if (count === 0) parts.push("No row matches.");
    else if (shown.length < this.size) {
      const range = `${exact.format(this.start + 1)}–${exact.format(end)} of ${exact.format(count)}`;
      parts.push(count < this.size ? `Rows ${range} that match.` : `Rows ${range}.`);
    }
    if (this.size < this.total) {
      parts.push(`This table holds the first ${exact.format(this.size)} of ${exact.format(this.total)}.`);
    }
    this.status.textContent = parts.join(" ");
  }
}

// Marks the section that is being read in the list of contents.
function followReader() {
  const links = new Map([...document.querySelectorAll("nav a")].map((link) => [link.hash.slice(1), link]));
  const watcher = new IntersectionObserver(
    (entries) => entries.forEach(({ target, isIntersecting }) => links.get(target.id)?.setAttribute("aria-current", isIntersecting)),
    { rootMargin: "-35% 0px -64% 0px" },
  );
  document.querySelectorAll("section").forEach((section) => watcher.observe(section));
}

Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.color = "#414b57";
document.querySelectorAll(".grid").forEach((element) => new Grid(element));
document.querySelectorAll(".plot").forEach(drawPlot);
followReader();
