// Updates existing elements to match new HTML instead of replacing them, so that the focus and any
// drag survive a render. An element with data-keep is left alone, and so is a field for which
// `mayOverwrite(field)` is false.

function morph(parent, html, mayOverwrite) {
  const template = document.createElement("template");
  template.innerHTML = html;
  morphChildren(parent, template.content, mayOverwrite);
}

function morphChildren(parent, wanted, mayOverwrite) {
  const nodes = [...wanted.childNodes];
  nodes.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName || keyOf(old) !== keyOf(node)) old.replaceWith(node);
    else if (node.nodeType === Node.ELEMENT_NODE) morphElement(old, node, mayOverwrite);
    else if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
  });
  while (parent.childNodes.length > nodes.length) parent.lastChild.remove();
}

// If an element's data-key (or else its data-name) changes, it is replaced instead of updated.
const keyOf = (node) => node.dataset?.key ?? node.dataset?.name;

function morphElement(old, node, mayOverwrite) {
  if (node.hasAttribute("data-keep")) return;
  const isField = node.matches("input:not([type=file]), select");
  if (isField && !mayOverwrite(old)) return;
  const value = node.matches("input") ? node.getAttribute("value") : node.value;
  // The tooltip sets `aria-describedby` and the visitor sets `open` on <details>, so both are kept.
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name) && !["aria-describedby", "open"].includes(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  morphChildren(old, node, mayOverwrite);
  if (isField && old.type === "checkbox") old.checked = node.hasAttribute("checked");
  else if (isField && old.value !== value) old.value = value;
}
