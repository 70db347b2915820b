// Dash calls these by name. They hand over to the modules in js/, which load meanwhile.
(() => {
  const main = import(new URL("js/main.js", document.currentScript.src));
  const { root, plotly } = document.documentElement.dataset;
  const triggered = () => window.dash_clientside.callback_context.triggered;

  // So that a slide never shows the header, even while it loads.
  document.documentElement.toggleAttribute("data-embed", /[?&]embed=1/.test(location.search));

  window.plotlyLoaded = new Promise((resolve, reject) => {
    document.head.append(
      Object.assign(document.createElement("script"), { src: plotly, onload: resolve, onerror: reject }),
    );
  });

  // A button is on the screen before the scripts that act on it. A press made meanwhile waits for them.
  const pressedEarly = new Set();
  function hold(event) {
    const button = event.target.closest?.("[data-action]");
    if (!button) return;
    event.stopPropagation();
    pressedEarly.add(button);
  }
  function release() {
    removeEventListener("click", hold, true);
    pressedEarly.forEach((button) => button.click());
  }
  addEventListener("click", hold, true);

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    lab: {
      address: () => [location.pathname.slice(root.length), location.search, location.hash],
      boot(data) {
        main.then((lab) => lab.boot(data)).finally(release);
      },
      controlChanged() {
        const changes = triggered();
        main.then((lab) => lab.controlsChanged(changes));
      },
      channelChanged(reply, pending) {
        const channel = triggered()[0].prop_id.split("-")[0];
        main.then((lab) => lab.channelChanged(channel, reply, pending));
      },
    },
  });
})();
