// Draws a Plotly figure, and redraws it in place when it or the theme changes. See lcs/ui/charts.py.
const HINT_AND_SCROLLBAR = 40; // pixels

export default async function ({ data, parentElement, setTriggerValue }) {
  const plot = (parentElement.plot ??= parentElement.appendChild(document.createElement("div")));
  plot.classList.add("lcs-chart");
  plot.latest = { ...data, setTriggerValue };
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

function draw(plot) {
  plot.room = plot.clientWidth;
  if (!plot.room) return;
  const { data, layout } = JSON.parse(plot.latest.figure);
  // A figure that would be unreadable on a narrow screen scrolls sideways instead.
  const width = Math.max(plot.room, layout.meta?.least_width ?? 0);
  const height = layout.height - (plot.classList.toggle("scrolls", width > plot.room) ? HINT_AND_SCROLLBAR : 0);
  const isNew = !plot.layout;
  window.Plotly.react(plot, data, { ...layout, width, height, template: theme(plot) }, { displayModeBar: false });
  if (isNew) {
    plot.on("plotly_click", ({ points: [{ customdata }] }) => {
      if (customdata && plot.latest.clickable) plot.latest.setTriggerValue("point", Array.from(customdata));
    });
  }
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
