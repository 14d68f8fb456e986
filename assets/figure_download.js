// Saves a chart in the layout that lcs/figures/layout/paper.py gave it. One listener serves every button.
if (!window.lcsFigureDownloads) {
  window.lcsFigureDownloads = true;
  document.addEventListener("click", async (event) => {
    const button = event.target.closest(".lcs-downloads button");
    if (!button) return;
    const { chart, format } = { ...button.parentElement.dataset, ...button.dataset };
    // The buttons show before Plotly has loaded, which takes seconds on a slow line.
    let plot;
    while (!(plot = document.querySelector(`.st-key-${chart} .js-plotly-plot`))) {
      await new Promise((resolve) => setTimeout(resolve, 100));
      if (!button.isConnected) return;
    }
    // A chart that Streamlit drew has no `latest`.
    const { data } = plot.latest ? JSON.parse(plot.latest.figure) : plot;
    const { layout, traces } = JSON.parse(plot.latest?.saved ?? plot.layout.meta);
    const picture = { data: data.map((trace, at) => ({ ...trace, ...traces[at] })), layout };
    const size = { width: layout.width, height: layout.height, scale: format === "png" ? 3 : 1 };
    window.Plotly.downloadImage(picture, { format, filename: chart, ...size });
  });
}
