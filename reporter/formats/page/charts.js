// Draws the charts.

const COLOURS = ["#2b6cb8", "#e07b28", "#2e9467", "#b8457f", "#7a5cc0", "#38a3c4", "#a88a1c", "#6b7580"];
const LABEL_GAP = 6;
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 6 });

function tick(value, _, ticks = []) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e15)) return Number(value.toPrecision(6)).toExponential();
  return (ticks.some((each) => Math.abs(each.value) >= 1e6) ? compact : exact).format(value);
}

// Chart.js would cut off the start of a label that is too wide, so that gets two lines, shortened if need be.
function fitted(label, width, ctx) {
  ctx.font = `${Chart.defaults.font.size}px ${Chart.defaults.font.family}`;
  const fits = (text) => ctx.measureText(text).width <= width;
  if (fits(label)) return label;
  for (let length = label.length; ; length--) {
    const letters = [...shortened(label, length)];
    const half = Math.ceil(letters.length / 2);
    const breaks = letters.flatMap((letter, at) => (/[ _,[]/.test(letter) ? [at + 1] : []));
    const splits = [...breaks.reverse(), half].map((at) => [letters.slice(0, at).join(""), letters.slice(at).join("")]);
    const lines = splits.find((parts) => parts.every(fits));
    if (lines || length <= 8) return lines ?? splits.at(-1);
  }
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
    if (plot.namedPlaces) {
      // Only the points that are drawn have a label, so each tick moves to the next of those.
      const next = (value) => plot.places.findIndex((place) => place >= value);
      labels.afterBuildTicks = (axis) => (axis.ticks = axis.ticks.filter(({ value }) => next(value) >= 0).map(({ value }) => ({ value: plot.places[next(value)] })));
      Object.assign(ticks, { autoSkipPadding: 14, callback: (value) => shortened(plot.labels[next(value)], 24) });
    }
    if (plot.shape === "lines") Object.assign(labels, { min: plot.places[0], max: plot.places.at(-1) });
  } else {
    labels.ticks = {
      autoSkip: plot.shape !== "bars",
      autoSkipPadding: 14,
      maxRotation: 0,
      font: { lineHeight: 0.95 },
      callback(place) {
        const label = plot.labels[place];
        if (plot.shape !== "bars") return shortened(label, Math.max(Math.floor(this.chart.width / 15), 12));
        return fitted(label, this.maxWidth - 3 * LABEL_GAP, this.ctx);
      },
    };
  }
  if (plot.shape !== "bars") return { x: labels, y: { ...values, stacked: plot.stacked, beginAtZero: plot.stacked, border: { display: false } } };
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
    borderWidth: isBars || plot.stacked ? 0 : values.length > 400 ? 1 : 1.8,
    borderRadius: 2,
    fill: plot.stacked && (place ? "-1" : "origin"),
    pointRadius: plot.shape === "points" || (values.length <= 40 && !plot.stacked) ? 2.5 : plot.marked ? 1.8 : 0,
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
