// The widget's entry point. It builds the page, keeps it in step with the traits in widget.py, and
// asks the server for frames during play. widget.py joins all the scripts here into one module.

// After each of these actions, the page scrolls to the listed elements.
const PARTS_TO_SHOW = {
  lesson: [".pgg-square", ".pgg-lesson"],
  scene: [".pgg-first", ".pgg-board"],
};

function render({ model, el }) {
  const root = document.createElement("div");
  const page = root.appendChild(document.createElement("div"));
  const ownsPage = model.get("owns_page");
  Object.assign(root, { className: ownsPage ? "pgg pgg-whole" : "pgg", tabIndex: -1 });
  root.dataset.lmSuppressShortcuts = "true"; // Otherwise JupyterLab's keys would edit the notebook.
  page.className = "pgg-page";
  el.append(root);

  const cleanup = new AbortController();
  const { signal } = cleanup;
  const picture = () => ({ ...model.get("picture"), drawing: model.get("drawing") });
  const view = `${Math.random()}:`; // a prefix for tokens, as a notebook may show the widget twice
  let sent = 0; // the number of messages sent with a token
  let isRequestingFrames = false;
  let isAwaitingFrame = false;
  let due = 0; // the time at which to ask for the next frame
  let bringIntoView = null; // the parts to scroll to when the server has answered, most important last
  let addressTimer = null;

  // A message carries a token (an ID), and each page from the server names the last token that the
  // server handled. Until that is the last token sent, the page's values are stale and must not
  // overwrite the fields.
  function send(message, buffers) {
    bringIntoView = PARTS_TO_SHOW[message.action] ?? bringIntoView;
    const isAnswered = !/^(save|cancel)/.test(message.action);
    model.send(isAnswered ? { ...message, token: view + ++sent } : message, undefined, buffers);
  }
  const isCaughtUp = () => {
    const { seen } = model.get("page");
    return seen === view + sent || !sent || (Boolean(seen) && !seen.startsWith(view));
  };

  const isHeld = listenToFields(root, send, signal);
  const mayOverwrite = (field) => isCaughtUp() && !isHeld(field);
  const draw = makeBoardDrawer(root, picture, () => !mayOverwrite(root.querySelector(".pgg-history")), signal);
  listenToButtons(root, picture, send, signal);
  listenToPointer(root, picture, send, signal);
  listenToKeys(ownsPage ? document : root, root, picture, send, signal);
  listenForTips(root, signal);

  function showReadouts() {
    const place = root.querySelector(".pgg-readouts");
    if (place) morph(place, model.get("readouts"), mayOverwrite);
  }

  function showPage() {
    const { html, link } = model.get("page");
    if (!html) return;
    const hadFocus = root.contains(document.activeElement);
    morph(page, html, mayOverwrite);
    showReadouts();
    draw();
    if (hadFocus && !root.contains(document.activeElement)) root.focus({ preventScroll: true });
    if (bringIntoView && isCaughtUp()) {
      for (const part of bringIntoView) root.querySelector(part)?.scrollIntoView({ block: "nearest" });
      bringIntoView = null;
    }
    // A dragged slider would change the address more often than browsers allow, so this waits.
    clearTimeout(addressTimer);
    if (ownsPage) addressTimer = setTimeout(() => history.replaceState(history.state, "", `?${link}`), 100);
  }

  // Asks for the next frame only after the last one is drawn, so that requests never queue up.
  // Browsers pause requestAnimationFrame in a hidden tab, so such a tab costs the server nothing.
  function requestFrames(now) {
    const { interval } = picture();
    isRequestingFrames = Boolean(interval) && !signal.aborted;
    if (!isRequestingFrames) return;
    // If the answer was lost with the connection, the request is repeated after five seconds.
    if (isAwaitingFrame ? now > due + 5000 : now >= due) {
      isAwaitingFrame = true;
      due = Math.max(due + interval, now + interval / 2);
      model.send({ action: "tick" });
    }
    const pause = isAwaitingFrame ? 0 : due - now - 20;
    if (pause > 0) setTimeout(() => requestAnimationFrame(requestFrames), Math.min(pause, 100));
    else requestAnimationFrame(requestFrames);
  }

  model.on("change:page", showPage);
  model.on("change:drawing", draw);
  model.on("change:readouts", showReadouts);
  model.on("change:picture", () => {
    if (picture().ticked || !picture().interval) isAwaitingFrame = false;
    draw();
    if (!isRequestingFrames) requestFrames(performance.now());
  });
  model.on("msg:custom", ({ download }, [data]) => root.isConnected && save(download, new Blob([data])));
  showPage();
  requestFrames(performance.now());
  return () => {
    cleanup.abort();
    clearTimeout(addressTimer);
  };
}

export default { render };
