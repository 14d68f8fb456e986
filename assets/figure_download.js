// Saves a Plotly figure from the browser, where it is already drawn. One listener serves every button.
if (!window.lcsFigureDownloads) {
  window.lcsFigureDownloads = true;
  document.addEventListener("click", (event) => {
    const button = event.target.closest(".lcs-downloads button");
    if (!button) return;
    const { chart, title, caption, format } = { ...button.parentElement.dataset, ...button.dataset };
    const plot = document.querySelector(`.st-key-${chart} .js-plotly-plot`);
    const size = { width: plot.layout.width ?? plot.clientWidth, height: plot.layout.height, scale: format === "png" ? 3 : 1 };
    // For print: white whatever the theme, and in a font that exists outside this page.
    const { template, ...layout } = JSON.parse(JSON.stringify(plot.layout));
    const font = { family: "Arial, Helvetica, sans-serif", size: 12, color: "#333" };
    Object.assign(layout, { font, paper_bgcolor: "white", plot_bgcolor: "white" });
    if (!layout.title?.text) {
      // On the page a sentence above the chart says what it is, so the saved picture needs a title instead.
      const place = { x: 0, xref: "container", y: 1, yref: "container", yanchor: "top", pad: { t: 12, l: 10, b: 6 } };
      layout.title = { text: title, font: { size: 15 }, automargin: true, ...place };
      size.height += 36;
    }
    layout.shapes = layout.shapes?.filter((shape) => shape.name !== "chosen");
    if (caption) {
      const lines = caption.split("\n");
      const place = { x: 0, xref: "paper", xanchor: "left", y: 0, yref: "paper", yanchor: "top", yshift: -layout.margin.b - 8 };
      layout.annotations.push({ text: lines.join("\u003cbr>"), align: "left", showarrow: false, ...place });
      layout.margin.b += 16 * lines.length + 20;
      size.height += 16 * lines.length + 20;
    }
    window.Plotly.downloadImage({ data: plot.data, layout }, { format, filename: chart, ...size });
  });
}
