// Turns button presses, field changes and keys into messages to the server. An element's
// data-action attribute names the action to send.

const SHORTCUTS = {
  " ": "play", u: "update", s: "step", ArrowRight: "step", ArrowLeft: "back", r: "reset", p: "paint",
};
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const SLIDER_PAUSE = 80; // milliseconds between a moving slider's messages

function save(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Names the PNG after the step, which is the first number in the status line ("step 1,200").
function pictureName(root) {
  const step = root.querySelector(".pgg-status").textContent.match(/[\d,]+/)[0];
  return `lattice-step-${step.replaceAll(",", "")}.png`;
}

function listenToButtons(root, picture, send, signal) {
  const chooseFile = (purpose) => Object.assign(root.querySelector("[type=file]"), { purpose }).click();
  const inBrowser = {
    "choose file": () => chooseFile("upload"),
    "choose network": () => chooseFile("upload network"),
    "save picture": () => boardAsPng(root, picture(), (blob) => save(pictureName(root), blob)),
    // navigator.clipboard is not available over plain http, which a classroom's server uses.
    copy: () => {
      getSelection().selectAllChildren(root.querySelector(".pgg-command"));
      document.execCommand("copy");
    },
  };
  root.addEventListener("click", (event) => {
    const map = event.target.closest(".pgg-plane .pgg-chart > svg")?.querySelector("image");
    if (map) {
      const box = map.getBoundingClientRect();
      const at = [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
      if (at.every((share) => share >= 0 && share <= 1)) send({ action: "weights", value: at });
    }
    const button = event.target.closest("button[data-action]");
    if (!button || button.ariaDisabled === "true") return;
    // After a mouse click the focus leaves the button, so that the space bar still means Play.
    if (event.detail) root.focus({ preventScroll: true });
    const { action, value } = button.dataset;
    if (action in inBrowser) inBrowser[action]();
    else send({ action, value: value || null });
  }, { signal });
}

// Sends the fields' changes to the server. Returns a function that tells whether the visitor is
// still editing a field, in which case new HTML must not overwrite it.
function listenToFields(root, send, signal) {
  const held = new Set(); // the fields that are being typed in or dragged
  let waiting = null; // the slider whose latest value has not been sent yet
  let timer = null;
  const valueOf = (field) => {
    if (field.type === "checkbox") return field.checked;
    return field.dataset.stops ? field.dataset.stops.split(" ")[field.value] : field.value;
  };

  function sendField(field) {
    send({ action: field.dataset.action, name: field.dataset.name, value: valueOf(field) });
  }

  function flush() {
    timer = waiting && setTimeout(flush, SLIDER_PAUSE);
    if (waiting) sendField(waiting);
    waiting = null;
  }

  // Sends a slider's value, but at most once in every SLIDER_PAUSE.
  function slide(range) {
    if (waiting && waiting !== range) sendField(waiting);
    waiting = range;
    if (!timer) flush();
  }

  async function upload(input) {
    const [file] = input.files;
    if (!file) return;
    // One byte over the limit is enough for the server to refuse the file.
    const data = await file.slice(0, Number(input.dataset.most) + 1).arrayBuffer();
    send({ action: input.purpose ?? "upload", value: file.name }, [data]);
    input.value = "";
  }

  const on = (kind, listener) => root.addEventListener(kind, listener, { signal });
  on("input", ({ target }) => {
    if (target.type !== "text" && target.type !== "range") return;
    held.add(target);
    if (target.type !== "range") return;
    const box = target.closest(".pgg-slider")?.querySelector("[type=text]");
    if (box) box.value = valueOf(target);
    if ("live" in target.dataset) slide(target);
  });
  on("change", ({ target }) => {
    held.delete(target);
    if (target.type === "file") upload(target);
    else if (target.type === "range") slide(target);
    else sendField(target);
  });
  on("focusout", ({ target }) => held.delete(target));
  on("pointerup", ({ target }) => target.type === "range" && held.delete(target));
  signal.addEventListener("abort", () => clearTimeout(timer));
  return (field) => {
    const pair = field.closest(".pgg-slider")?.querySelectorAll("input") ?? [field];
    return [...pair].some((each) => held.has(each) || each === waiting);
  };
}

function listenToKeys(target, root, picture, send, signal) {
  let cameByPointer = false;
  root.addEventListener("pointerdown", () => (cameByPointer = true), { signal });
  target.addEventListener("keydown", (event) => {
    const { key, target: focused } = event;
    if (key === "Tab") cameByPointer = false;
    if (event.ctrlKey || event.metaKey || event.altKey || !root.querySelector(".pgg-square")) return;
    const message = focused.matches?.(".pgg-square") && !cameByPointer && messageForBoardKey(key, picture());
    const action = SHORTCUTS[key] ?? SHORTCUTS[key.toLowerCase()];
    if (!message && (!action || elementUsesKey(key, focused))) return;
    event.preventDefault(); // Otherwise a focused <select> would take the key as a choice.
    event.stopPropagation();
    send(message || { action });
  }, { signal });
}

// Returns the message for a key that is pressed while the lattice has the focus, or null.
function messageForBoardKey(key, shown) {
  if (key in MOVES) return { action: "move", value: MOVES[key] };
  if (key === "Escape") return { action: "select", value: null };
  if (key !== "Enter" || !shown.strategies || !shown.selected) return null;
  return { action: "stroke", sites: [shown.selected], strategy: flippedStrategy(shown, shown.selected), is_new: true };
}

// Returns whether the focused element needs this key itself, so that it is not a shortcut.
function elementUsesKey(key, focused) {
  if (key === " ") return focused.matches?.("[type=text], [type=checkbox], button, summary");
  return focused.matches?.(key in MOVES ? "[type=text], [type=range], .pgg-code" : "[type=text]");
}
