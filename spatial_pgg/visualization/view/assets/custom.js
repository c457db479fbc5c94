// Adjusts the HTML document that Solara serves, for accessibility and for lost connections.

// Solara's document declares no language, and forbids zooming.
document.documentElement.lang = "en";
document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";

// The bar that Solara shows while the server is busy has no name for a screen reader.
const template = document.getElementById("vue-app-template");
template.textContent = template.textContent.replace("<v-progress-linear", '$& aria-label="The server is busy"');

// After about a minute without a connection, Solara stops retrying and offers no way to reload.
document.body.append(Object.assign(document.createElement("button"), {
  className: "pgg-reconnect",
  textContent: "Load the page again",
  onclick: () => location.reload(),
}));
