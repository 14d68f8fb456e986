// Each press of an event's button records a year, so the second click of a double click is dropped.
if (!window.lcsDropsDoubleClicks) {
  window.lcsDropsDoubleClicks = true;
  const drop = (event) => {
    if (event.detail > 1 && event.target.closest("[class*=st-key-event_]")) event.stopPropagation();
  };
  document.addEventListener("click", drop, true);
}
