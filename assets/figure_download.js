// Saves a Plotly figure from the browser, where it is already drawn. One listener serves every button.
if (!window.lcsFigureDownloads) {
  window.lcsFigureDownloads = true;
  document.addEventListener("click", (event) => {
    const button = event.target.closest(".lcs-downloads button");
    if (!button) return;
    const { chart, format } = button.dataset;
    const plot = document.querySelector(`.st-key-${chart} .js-plotly-plot`);
    const size = { width: plot.clientWidth, height: plot.clientHeight, scale: format === "png" ? 3 : 1 };
    window.Plotly.downloadImage(plot, { format, filename: chart, ...size });
  });
}
