// Draws the Gantt chart from the data of page_chart.py, and draws it again after every zoom or move.
"use strict";

const ROW_PIXELS = 30;
const MARGIN_PIXELS = 100;
const TICK_PIXELS = 85;
// Plotly takes seconds to draw more bars than these, so a wider view is painted as one image.
const MOST_BARS = 2000;
const BAR_HEIGHTS = { operation: 0.8, "set-up": 0.4, late: 0.8, stop: 1 }; // In rows.
const DUE_ROW = -1;
const MARK_PIXELS = 12;
const LETTER_PIXELS = 6.5; // A generous mean for the labels of the due marks.

const plan = JSON.parse(document.getElementById("chart-data").textContent);
const chart = document.getElementById("gantt");
const subjects = plan.subjects.map(([label, colour, details]) => ({ label, colour, details }));
const allBars = Object.entries(plan.bars).flatMap(([kind, bars]) =>
  bars.map(([row, start, end, subject, span, clearPart]) => ({ kind, row, start, end, span, clearPart, ...subjects[subject] })),
);
const hasDueRow = plan.dueMarks.length > 0;
const firstRow = hasDueRow ? DUE_ROW : 0;
const rowLabels = hasDueRow ? ["due", ...plan.rows] : plan.rows;

function barsWithin(low, high) {
  return allBars.filter((bar) => bar.end >= low && bar.start <= high);
}

function colourOf(bar) {
  return bar.kind === "set-up" ? plan.colours["set-up"] : bar.colour;
}

function detailsOf(bar) {
  // Of the lanes of a delay, only the first has a label.
  let row = bar.row;
  while (row > 0 && plan.rows[row] === "") row -= 1;
  const place = bar.kind === "set-up" ? `set-up of ${plan.rows[row]}` : plan.rows[row];
  return `${bar.details}<br>${place}<br>${bar.span}`;
}

function barTrace(kind, bars) {
  const marker = { color: bars.map(colourOf), line: { color: "rgba(0,0,0,0.35)", width: 0.4 } };
  if (kind === "late") marker.line = { color: plan.colours.late, width: 2 };
  if (kind === "stop") {
    marker.color = plan.colours.stop;
    marker.opacity = 0.85;
    marker.pattern = { shape: "/", fgcolor: "#737373", fillmode: "overlay" };
  }
  return {
    type: "bar",
    orientation: "h",
    showlegend: false,
    y: bars.map((bar) => bar.row),
    base: bars.map((bar) => bar.start),
    x: bars.map((bar) => bar.end - bar.start),
    width: BAR_HEIGHTS[kind],
    marker,
    text: bars.map((bar) => (kind === "set-up" || bar.clearPart ? "" : bar.label)),
    textposition: "inside",
    insidetextanchor: "middle",
    insidetextfont: { color: "black" },
    textangle: 0,
    hovertext: bars.map(detailsOf),
    hoverinfo: "text",
  };
}

// The name of an operation that a stop interrupts stands on an unseen bar beside the stop.
function nameTrace(bars) {
  const parts = bars.map((bar) => ({ ...bar, start: bar.clearPart[0], end: bar.clearPart[1], clearPart: null }));
  return { ...barTrace("operation", parts), marker: { color: "rgba(0,0,0,0)" }, hoverinfo: "skip" };
}

// The legend has traces of its own, so that it does not change with the bars that are in view.
function legendTraces() {
  const lateEdge = { color: plan.colours.late, width: 2 };
  const edge = { color: "#444", width: 1 };
  const entries = [
    ["set-up", plan.bars["set-up"], { symbol: "square", color: plan.colours["set-up"] }],
    ["stop", plan.bars.stop, { symbol: "square-x", color: plan.colours.stop, line: edge }],
    ["finishes late", plan.bars.late, { symbol: "square", color: "white", line: lateEdge }],
    ["due date met", plan.dueMarks.some((mark) => !mark.isLate), { symbol: "triangle-down", color: "white", line: edge }],
    ["due date missed", plan.dueMarks.some((mark) => mark.isLate), { symbol: "diamond", color: "white", line: lateEdge }],
  ];
  return entries
    .filter(([, isUsed]) => isUsed)
    .map(([name, , marker]) => ({ name, mode: "markers", x: [null], y: [null], marker: { size: 11, ...marker } }));
}

// For each mark, the longest label that fits. It stands before its mark, in the time that the orders still have.
// Only the label of a mark at the start stands after it, and leaves half of the room to the next mark.
function dueLabels(low, high) {
  const plotPixels = chart.clientWidth - 1.5 * MARGIN_PIXELS;
  const pixelOf = (time) => ((time - low) / (high - low)) * plotPixels;
  let taken = 0;
  return plan.dueMarks.map((mark, index) => {
    if (mark.time < low || mark.time > high) return "";
    const pixel = pixelOf(mark.time);
    const next = Math.min(plan.dueMarks[index + 1]?.time ?? high, high);
    const room = mark.time === 0 ? (pixelOf(next) - pixel) / 2 : pixel - taken;
    const label = mark.labels.find((text) => text.length * LETTER_PIXELS + MARK_PIXELS <= room) ?? "";
    taken = pixel + MARK_PIXELS / 2 + (mark.time === 0 ? label.length * LETTER_PIXELS : 0);
    return label;
  });
}

function dueTrace(low, high) {
  const marks = plan.dueMarks;
  return {
    mode: "markers+text",
    text: dueLabels(low, high),
    textposition: marks.map((mark) => (mark.time === 0 ? "middle right" : "middle left")),
    textfont: { size: 10 },
    showlegend: false,
    cliponaxis: false,
    x: marks.map((mark) => mark.time),
    y: marks.map(() => DUE_ROW),
    marker: {
      size: MARK_PIXELS,
      symbol: marks.map((mark) => (mark.isLate ? "diamond" : "triangle-down")),
      color: marks.map((mark) => mark.colour),
      line: {
        color: marks.map((mark) => (mark.isLate ? plan.colours.late : "#444")),
        width: marks.map((mark) => (mark.isLate ? 2 : 1)),
      },
    },
    hovertext: marks.map((mark) => mark.details),
    hoverinfo: "text",
  };
}

function breakTrace() {
  return {
    name: "break",
    mode: "lines",
    x: plan.breaks.flatMap((time) => [time, time, null]),
    y: plan.breaks.flatMap(() => [firstRow - 0.6, plan.rows.length - 0.4, null]),
    line: { color: plan.colours.break, width: 1, dash: "dot" },
    hoverinfo: "skip",
  };
}

function imageOf(bars, low, high) {
  const canvas = document.createElement("canvas");
  canvas.width = 2 * chart.clientWidth;
  canvas.height = Math.min(ROW_PIXELS * plan.rows.length, 16000); // Browsers refuse a much taller canvas.
  const context = canvas.getContext("2d");
  const perTime = canvas.width / (high - low);
  const perRow = canvas.height / plan.rows.length;
  for (const bar of bars) {
    const left = (bar.start - low) * perTime;
    const width = (bar.end - bar.start) * perTime;
    const height = BAR_HEIGHTS[bar.kind] * perRow;
    const top = (bar.row + 0.5) * perRow - height / 2;
    context.fillStyle = colourOf(bar);
    context.fillRect(left, top, width, height);
    if (bar.kind === "late") {
      context.fillStyle = plan.colours.late;
      context.fillRect(left, top, Math.max(width, 2), height / 4);
    }
  }
  const place = { xref: "x", yref: "y", x: low, y: -0.5, sizex: high - low, sizey: plan.rows.length };
  return { source: canvas.toDataURL(), sizing: "stretch", layer: "below", ...place };
}

// The finest level whose labels fit. Of two ticks whose labels would overlap, the later one stays.
function dateTicks(low, high) {
  const most = Math.max(2, Math.floor(chart.clientWidth / TICK_PIXELS) - 1);
  let chosen = [];
  for (const level of plan.tickLevels) {
    const inView = level.filter(([time]) => low <= time && time <= high);
    if (inView.length > most) break;
    chosen = inView;
  }
  const ticks = [];
  for (const tick of chosen.reverse()) {
    if (ticks.length === 0 || ticks[0][0] - tick[0] >= (high - low) / most) ticks.unshift(tick);
  }
  return {
    tickmode: "array",
    tickangle: 0,
    tickvals: ticks.map(([time]) => time),
    ticktext: ticks.map(([, label]) => label.replace("\n", "<br>")),
  };
}

function layoutFor(low, high) {
  return {
    barmode: "overlay",
    height: MARGIN_PIXELS + ROW_PIXELS * rowLabels.length,
    margin: { t: 36, r: 40, b: 50 },
    plot_bgcolor: "white",
    dragmode: chart.layout?.dragmode ?? "pan",
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", align: "left" },
    uniformtext: { minsize: 9, mode: "hide" },
    showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    xaxis: {
      type: "linear",
      range: [low, high],
      // Plotly holds only the bars in view, so it cannot tell where the whole plan ends.
      autorangeoptions: { minallowed: 0, maxallowed: 1.005 * plan.end },
      showgrid: true,
      gridcolor: "#e6e6e6",
      zeroline: false,
      ...(plan.tickLevels ? dateTicks(low, high) : { title: { text: "time" }, exponentformat: "none" }),
    },
    yaxis: {
      tickvals: rowLabels.map((_, index) => firstRow + index),
      ticktext: rowLabels,
      ticklabelstandoff: 8,
      range: [plan.rows.length - 0.4, firstRow - 0.6],
      fixedrange: true,
      automargin: true,
      showgrid: false,
      zeroline: false,
    },
  };
}

function draw(low, high) {
  // Bars beside the view are drawn too if there are few, so that a drag does not reveal an empty chart.
  const margin = high - low;
  const nearBars = barsWithin(low - margin, high + margin);
  const bars = nearBars.length <= MOST_BARS ? nearBars : barsWithin(low, high);
  const isImage = bars.length > MOST_BARS;
  const layout = layoutFor(low, high);
  const traces = [];
  if (isImage) {
    layout.images = [imageOf(bars, low, high)];
  } else {
    for (const kind of Object.keys(plan.bars)) {
      traces.push(barTrace(kind, bars.filter((bar) => bar.kind === kind)));
    }
    const interrupted = bars.filter((bar) => bar.clearPart);
    if (interrupted.length > 0) traces.push(nameTrace(interrupted));
  }
  traces.push(...legendTraces(), dueTrace(low, high));
  if (plan.breaks.length > 0) traces.push(breakTrace());
  const pointing = isImage ? "Zoom in to see the details of a bar." : "Point at a bar for its details.";
  document.getElementById("pointing").textContent = pointing;
  return Plotly.react(chart, traces, layout, {
    scrollZoom: true,
    responsive: true,
    displaylogo: false,
    doubleClick: "autosize",
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d"],
  });
}

draw(0, 1.005 * plan.firstView).then(() => {
  chart.on("plotly_relayout", () => draw(...chart.layout.xaxis.range));
});
