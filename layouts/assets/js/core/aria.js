// Dash's components take no ARIA attributes, and some of their own mislead a screen reader.

export function mendAria(holder, label, valueText) {
  const each = (selector, mend) => holder.querySelectorAll(selector).forEach(mend);
  // Radio buttons and check boxes come wrapped as the options of a list, which hides them.
  each(".segments, .switch", (list) => (list.role = list.matches(".segments") ? "radiogroup" : null));
  each("label[role=option], label[aria-selected]", (option) => (option.role = option.ariaSelected = null));
  each("[role=slider], [role=radiogroup], .box input", (part) => (part.ariaLabel = label));
  each("[role=slider]", (thumb) => (thumb.ariaValueText = valueText));
  // A menu leaves the focus to a hidden stand-in, which the style sheet removes.
  each(".dash-dropdown", (menu) => {
    menu.tabIndex = 0;
    menu.removeAttribute("aria-labelledby");
    menu.ariaLabel = `${label}: ${menu.textContent}`;
  });
}
