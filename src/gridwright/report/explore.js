// Draws the charts of explore.py, and lets one map be picked of a study's stages.

function trace(series, view) {
  const base = { name: series.name, x: series.x ?? view.x, y: series.y, yhoverformat: ",.1~f" };
  const line = { color: series.colour, shape: "hvh", width: 0 };
  const area = { mode: "lines", line, fillcolor: series.colour };
  const kinds = {
    area: { ...area, stackgroup: "supply" },
    below: { ...area, stackgroup: "below" },
    line: { mode: "lines", line: { ...line, width: 1.6 } },
    bar: { type: "bar", marker: { color: series.colour } },
    points: { mode: "lines+markers", line: { color: series.colour }, xhoverformat: ",.0f" },
  };
  return { ...base, ...kinds[series.kind] };
}

function draw(chart, explorer, view) {
  const [across, up] = view.axes ?? explorer.axes;
  const hourly = view.breaks !== undefined;
  const narrow = chart.clientWidth < 520;
  // Periods may repeat an hour, so hours are numbered to keep them apart.
  const x = hourly ? view.x.map((time, at) => `${time.replace(" ", "<br>")}<i ${at}></i>`) : view.x;
  const layout = {
    height: narrow ? 520 : 440,
    margin: { t: 30, r: 10, b: 40, l: 50 },
    font: { family: "system-ui, sans-serif" },
    barmode: "stack",
    hovermode: view.x ? "x unified" : "closest",
    hoverlabel: { namelength: 40 },
    showlegend: true,
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", traceorder: "normal" },
    xaxis: { title: { text: across }, automargin: true, exponentformat: "B" },
    yaxis: { title: { text: up }, automargin: true, exponentformat: "B" },
    shapes: (view.breaks ?? []).map((at) => ({
      type: "line", x0: at - 0.5, x1: at - 0.5, yref: "paper", y0: 0, y1: 1,
      line: { dash: "dot", width: 1 },
    })),
  };
  if (hourly) {
    Object.assign(layout.xaxis, { type: "category", nticks: narrow ? 3 : 9, tickangle: 0 });
  }
  Plotly.newPlot(chart, view.traces.map((series) => trace(series, { x })), layout, {
    responsive: true,
    displaylogo: false,
    displayModeBar: true,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]],
  });
}

for (const block of document.querySelectorAll(".explorer")) {
  const explorer = JSON.parse(block.querySelector("script").textContent);
  const pickers = [...block.querySelectorAll("select")];
  const show = () => {
    const at = pickers.reduce((sum, picker) => sum * picker.length + picker.selectedIndex, 0);
    draw(block.querySelector(".chart"), explorer, explorer.views[at]);
  };
  pickers.forEach((picker) => picker.addEventListener("change", show));
  block.hidden = false;
  show();
}

for (const block of document.querySelectorAll(".maps")) {
  const picker = block.querySelector("select");
  const show = () => block.querySelectorAll("figure").forEach((map, at) => {
    map.classList.toggle("unpicked", at !== picker.selectedIndex);
  });
  picker.addEventListener("change", show);
  picker.parentElement.hidden = false;
  show();
}
