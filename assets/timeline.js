// Shows the timeline's table, keeps today in view and reports the year that is chosen. See lcs/ui/timeline.py.
export default function ({ data, parentElement, setTriggerValue }) {
  const box = (parentElement.box ??= create(parentElement));
  box.choose = (age) => setTriggerValue("age", age);
  if (box.html === data.html) return;
  const focusedAge = box.contains(document.activeElement) && document.activeElement.dataset.age;
  box.innerHTML = box.html = data.html;
  const years = yearButtons(box);
  const focused = years.find((each) => each.dataset.age === focusedAge);
  makeTabStop(years, focused ?? years.at(-1));
  focused?.focus({ preventScroll: true });
  if (box.shownFor !== data.today) box.scrollsToToday = true;
  box.shownFor = data.today;
  arrange(box);
}

function create(parent) {
  const box = parent.appendChild(document.createElement("div"));
  Object.assign(box, { className: "lcs-timeline", tabIndex: 0, role: "region", ariaLabel: "Timeline" });
  box.addEventListener("scroll", () => scaleBars(box));
  box.addEventListener("click", ({ target }) => {
    const { age, scroll } = target.closest("button")?.dataset ?? {};
    if (age) box.choose(Number(age));
    if (scroll) box.scrollLeft += scroll * 0.8 * (box.clientWidth - headingWidth(box));
  });
  box.addEventListener("keydown", (event) => moveBetweenYears(box, event));
  new ResizeObserver(() => arrange(box)).observe(box);
  return box;
}

const yearButtons = (box) => [...box.querySelectorAll("button[data-age]")];
const headingWidth = (box) => box.querySelector("th").offsetWidth;

// The years are one stop for the Tab key, and the arrow keys move between them.
function makeTabStop(years, stop) {
  for (const each of years) each.tabIndex = each === stop ? 0 : -1;
}

function moveBetweenYears(box, event) {
  const years = yearButtons(box);
  const at = years.indexOf(event.target);
  const next = at >= 0 && years[{ ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: years.length - 1 }[event.key]];
  if (!next) return;
  event.preventDefault();
  makeTabStop(years, next);
  next.focus();
}

function arrange(box) {
  if (!box.clientWidth || !box.html) return;
  box.style.setProperty("--room", `${box.clientWidth}px`);
  if (box.scrollsToToday) {
    const today = box.querySelector("thead .today") ?? box.querySelector("thead th:last-child");
    const yearsInView = (box.clientWidth - headingWidth(box)) / today.offsetWidth;
    box.scrollLeft = today.offsetLeft - headingWidth(box) - Math.floor(0.45 * yearsInView) * today.offsetWidth;
    box.scrollsToToday = false;
  }
  scaleBars(box);
}

// The chance grows a hundredfold over a life, so the bars are scaled to the tallest in view.
function scaleBars(box) {
  const [left, right] = [box.scrollLeft + headingWidth(box), box.scrollLeft + box.clientWidth];
  const inView = [...box.querySelectorAll(".bar")].filter(({ parentElement: cell }) => {
    const middle = cell.offsetLeft + cell.offsetWidth / 2;
    return left < middle && middle < right;
  });
  box.style.setProperty("--tallest", Math.max(1e-3, ...inView.map((bar) => bar.style.getPropertyValue("--chance"))));
}
