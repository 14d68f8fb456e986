// Draws a Plotly figure, and redraws it in place when it or the theme changes. See lcs/ui/charts.py.
const DOUBLE_CLICK = 500; // milliseconds. Its second half would interrupt the page that the first opens.

export default async function ({ data, parentElement, setTriggerValue }) {
  const plot = (parentElement.plot ??= parentElement.appendChild(document.createElement("div")));
  plot.classList.add("lcs-chart");
  if (data.figure !== plot.latest?.figure) forgetZoom(plot);
  plot.latest = { ...data, setTriggerValue };
  // Its room is kept at once, so that the page does not jump when Plotly arrives.
  if (!plot.layout) plot.style.minHeight = `${fitted(plot).layout.height}px`;
  if (!window.Plotly) await import(new URL(data.library, document.querySelector("script[type=module][src]").src));
  plot.watcher ??= new ResizeObserver(() => plot.clientWidth !== plot.room && draw(plot));
  plot.watcher.observe(plot);
  draw(plot);
  return () => {
    // Streamlit also calls this when a newer figure overtakes one that is still waiting for Plotly.
    if (plot.isConnected) return;
    plot.watcher.disconnect();
    window.Plotly.purge(plot);
  };
}

// The figure in the widest of its layouts that has room. See lcs/figures/layout/fitting.py.
function fitted(plot) {
  const { data, fits } = JSON.parse(plot.latest.figure);
  const fit = fits.findLast((each) => each.least_width <= (plot.clientWidth || innerWidth)) ?? fits[0];
  return { layout: fit.layout, data: data.map((trace, at) => ({ ...trace, ...fit.traces[at] })) };
}

function draw(plot) {
  plot.room = plot.clientWidth;
  if (!plot.room) return;
  const { data, layout } = fitted(plot);
  plot.style.minHeight = `${layout.height}px`;
  const isNew = !plot.layout;
  const isResized = !isNew && plot.layout.width !== plot.room;
  const ours = { width: plot.room, template: theme(plot), uirevision: plot.revision };
  window.Plotly.react(plot, data, { ...layout, ...ours }, { displayModeBar: false, doubleClick: false });
  // If the legend now wraps differently, Plotly has left it where the old margin put it.
  if (isResized) window.Plotly.redraw(plot);
  if (isNew) listen(plot);
}

function listen(plot) {
  let hovered, pressed, sentAt = 0;
  const send = (point) => {
    pressed = undefined;
    if (!point?.customdata || !plot.latest.clickable || Date.now() - sentAt < DOUBLE_CLICK) return;
    sentAt = Date.now();
    plot.latest.setTriggerValue("point", Array.from(point.customdata));
  };
  plot.on("plotly_click", ({ points }) => send(points[0]));
  // Plotly drops a click if a redraw comes while the button is down, as it often does during Play.
  plot.on("plotly_hover", ({ points }) => (hovered = points[0]));
  plot.on("plotly_unhover", () => (hovered = undefined));
  plot.addEventListener("pointerdown", () => (pressed = hovered), { capture: true });
  plot.addEventListener("click", () => send(pressed), { capture: true });
  // Plotly's own reset would bring back the axes of the first figure drawn here.
  plot.on("plotly_doubleclick", () => {
    forgetZoom(plot);
    setTimeout(draw, 0, plot);
  });
}

function forgetZoom(plot) {
  plot.revision = (plot.revision ?? 0) + 1;
}

function theme(plot) {
  const style = getComputedStyle(plot);
  const colour = (name) => style.getPropertyValue(`--st-${name}`);
  const [background, faint] = [colour("background-color"), colour("border-color-light")];
  const font = { family: style.fontFamily, size: 12, color: colour("text-color") };
  const axis = { gridcolor: faint, zerolinecolor: faint, tickcolor: faint, automargin: true, title: { font: { size: 13 } } };
  return {
    layout: {
      font,
      paper_bgcolor: background,
      plot_bgcolor: background,
      xaxis: { ...axis, showgrid: false, zeroline: false },
      yaxis: axis,
      margin: { pad: 7 },
      legend: { valign: "top" },
      hoverlabel: { bgcolor: background, bordercolor: colour("border-color"), font },
      coloraxis: { colorbar: { outlinewidth: 0 } },
    },
  };
}
