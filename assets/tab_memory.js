// sessionStorage belongs to one tab and ends with it. See lcs/ui/tab_memory.py.
export default function ({ data, setStateValue }) {
  try {
    const held = heldWork();
    const isAnothers = held && held.session !== data.session && !data.restored;
    if (isAnothers && !data.work.scenario) return; // a fragment's choices must wait for the page's whole work
    if (isAnothers && Object.entries(data.work).some(([part, text]) => held[part] !== text)) {
      setStateValue("saved", JSON.stringify(held));
    } else {
      sessionStorage.setItem("lcs-scenario", JSON.stringify({ ...held, ...data.work, session: data.session }));
    }
  } catch {
    // Storage is switched off or full. The page works without it.
  }
}

function heldWork() {
  try {
    const held = JSON.parse(sessionStorage.getItem("lcs-scenario"));
    return held?.session ? held : null;
  } catch {
    return null; // what is damaged is written over
  }
}
