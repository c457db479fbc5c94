// Shows one tooltip at a time, with the data-tip of the element that is hovered, touched or
// focused.

// Sets an element's text, and writes w_L and w_R with subscripts.
function setText(element, text) {
  const subscript = (letter) => Object.assign(document.createElement("sub"), { textContent: letter });
  const parts = text.replace(/\bw_([LR])\b/g, "w\0$1\0").split("\0");
  element.replaceChildren(...parts.map((part, index) => (index % 2 ? subscript(part) : part)).filter(Boolean));
}

function listenForTips(root, signal) {
  const tip = document.createElement("div");
  Object.assign(tip, { className: "pgg-tip", role: "tooltip", hidden: true, id: `pgg-${Math.random()}` });
  root.append(tip);
  let described = null; // the element that the tooltip describes
  let timer = null;

  function hide() {
    clearTimeout(timer);
    described?.removeAttribute("aria-describedby");
    described = null;
    tip.hidden = true;
  }

  function show(target) {
    const owner = target.closest?.("[data-tip]");
    hide();
    if (!owner) return;
    described = target;
    target.setAttribute("aria-describedby", tip.id);
    setText(tip, owner.dataset.tip);
    tip.hidden = false;
    const [box, page] = [owner.getBoundingClientRect(), root.getBoundingClientRect()];
    const fitsAbove = box.top - tip.offsetHeight > Math.max(page.top, 0) + 4;
    const left = Math.min(box.left, page.right - tip.offsetWidth - 6) - page.left;
    tip.style.left = `${Math.max(left, 6)}px`;
    tip.style.top = `${(fitsAbove ? box.top - tip.offsetHeight - 4 : box.bottom + 4) - page.top}px`;
  }

  const on = (kind, listener) => root.addEventListener(kind, listener, { signal, capture: true });
  on("pointerover", ({ target, pointerType, buttons }) => {
    if (pointerType === "touch" || buttons) return;
    hide();
    timer = setTimeout(show, 350, target);
  });
  on("pointerdown", ({ target, pointerType }) => {
    if (pointerType !== "touch") return target.closest(".pgg-term") ? show(target) : hide();
    show(target);
    timer = setTimeout(hide, 5000);
  });
  on("focusin", ({ target }) => target.matches(":focus-visible") && show(target));
  on("focusout", ({ target }) => target === described && hide());
  on("keydown", ({ key }) => key === "Escape" && hide());
  root.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && hide(), { signal });
}
