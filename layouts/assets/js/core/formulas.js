// Typesets the page's formulas, and follows the link to its equations.

export function startFormulas() {
  for (const holder of document.querySelectorAll("[data-mathml]")) {
    const markup = /** @type {string} */ (holder.getAttribute("data-mathml"));
    holder.append(new DOMParser().parseFromString(markup, "application/xml").documentElement);
  }
  // The address is left alone, since a chain may follow its #.
  document.getElementById("to-equations")?.addEventListener("click", (event) => {
    event.preventDefault();
    const section = document.getElementById("equations");
    section?.setAttribute("open", "");
    section?.scrollIntoView();
    section?.querySelector("summary")?.focus({ preventScroll: true });
  });
}
