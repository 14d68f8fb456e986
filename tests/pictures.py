"""Draw figures in Chromium with the dashboard's own scripts, and find text that overprints or is cut off."""

from importlib.resources import files

from lcs.locations import ASSETS

# Each line is measured by itself, without the blank above and below its letters.
_FAULTS = """root => {
    const frame = root.getBoundingClientRect(), lines = [], faults = [];
    for (const text of root.querySelectorAll("text")) {
        const parts = text.querySelectorAll("tspan.line");
        for (const line of parts.length ? parts : [text]) {
            const box = line.getBoundingClientRect(), words = line.textContent.replaceAll("\\u200b", "").trim();
            if (!words || !box.width || getComputedStyle(line).opacity === "0") continue;
            const clip = line.closest("[clip-path]")?.getAttribute("clip-path").match(/#([^)'"]+)/)[1];
            const [x, y] = box.width > box.height || words.length < 4 ? [0.5, 1.5] : [1.5, 0.5];
            const ink = { words, left: box.left + x, right: box.right - x, top: box.top + y, bottom: box.bottom - y };
            const shown = [frame];
            if (clip && !line.closest(".legend")) {
                const { width, height } = root.querySelector(`[id="${clip}"] rect`);
                const at = line.closest("[clip-path]").getScreenCTM();
                shown.push(new DOMRect(at.e, at.f, width.baseVal.value, height.baseVal.value));
            }
            const isCut = ({ left, right, top, bottom }) =>
                Math.min(ink.left - left, right - ink.right, ink.top - top, bottom - ink.bottom) < -1;
            if (shown.some(isCut)) faults.push(`cut off: ${words}`);
            for (const other of lines) {
                const across = Math.min(ink.right, other.right) - Math.max(ink.left, other.left);
                const down = Math.min(ink.bottom, other.bottom) - Math.max(ink.top, other.top);
                if (across > 0 && down > 0) faults.push(`overlap: ${words} / ${other.words}`);
            }
            lines.push(ink);
        }
    }
    if (root.querySelector(".legend .scrollbar")?.getAttribute("height") > 0) faults.push("the legend scrolls");
    return { faults, text: lines.map((line) => line.words).join(" "), links: root.querySelectorAll("a").length };
}"""
_PAGE = """<!doctype html>
<body style="margin: 0; font-family: Arial; --st-background-color: #111; --st-text-color: #eee">
<div class="st-key-chart" id="holder"></div><div id="saved"></div>
<div class="lcs-downloads" data-chart="chart"><button data-format="svg"></button></div>"""
_DRAW = """async ([data, width]) => {
    holder.style.width = `${width}px`;
    await window.drawChart({ data, parentElement: holder });
}"""
_SAVE = """async () => {
    const picture = await new Promise((resolve) => {
        Plotly.downloadImage = (figure, size) => resolve(Plotly.toImage(figure, { ...size, imageDataOnly: true }));
        document.querySelector("button").click();
    });
    saved.innerHTML = picture;
    return picture;
}"""
_PRESS_TOO_SOON = """() => {
    holder.plot?.remove();
    holder.plot = null;
    window.savedAs = null;
    Plotly.downloadImage = (figure, { filename, format }) => (window.savedAs = `${filename}.${format}`);
    document.querySelector("button").click();
}"""
_DRAW_FIGURE = """async json => {
    const ownSize = { format: "svg", width: null, height: null, imageDataOnly: true };
    saved.innerHTML = await Plotly.toImage(JSON.parse(json), ownSize);
}"""


class Easel:
    """A dark page with one chart, which is far quicker than the dashboard."""

    def __init__(self, browser):
        self.page = browser.new_page()
        self.page.set_content(_PAGE)
        self.page.add_script_tag(path=str(files("plotly") / "package_data" / "plotly.min.js"))
        self.page.add_script_tag(path=ASSETS / "figure_download.js")
        chart = (ASSETS / "chart.js").read_text(encoding="utf-8")
        self.page.add_script_tag(content=chart.replace("export default", "window.drawChart ="))

    def draw(self, data, width):
        """Draws what a page gave its chart, and reads it."""
        self.page.evaluate(_DRAW, [data, width])
        return self.page.evaluate(f"({_FAULTS})(holder)")

    def save(self):
        """Presses the button that saves the chart as SVG, and reads that picture."""
        return {"svg": self.page.evaluate(_SAVE)} | self.page.evaluate(f"({_FAULTS})(saved.firstChild)")

    def save_before_drawing(self, data):
        """Presses that button while the chart has yet to arrive, and gives the name of the file that follows."""
        self.page.evaluate(_PRESS_TOO_SOON)
        self.page.evaluate(_DRAW, [data, 1000])
        return self.page.wait_for_function("window.savedAs").json_value()

    def draw_figure(self, figure):
        """Draws a figure of lcs.plot, and reads it."""
        self.page.evaluate(_DRAW_FIGURE, figure.to_json())
        return self.page.evaluate(f"({_FAULTS})(saved.firstChild)")
