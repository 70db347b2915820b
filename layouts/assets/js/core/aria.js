// Dash's components take no ARIA attributes, and some of their own mislead a screen reader.

export function mendAria(holder, label, valueText) {
  const each = (selector, mend) => holder.querySelectorAll(selector).forEach(mend);
  // Radio buttons and check boxes come wrapped as the options of a list, which hides them.
  each(".segments, .switch", (list) => (list.role = list.matches(".segments") ? "radiogroup" : null));
  each("label[role=option], label[aria-selected]", (option) => (option.role = option.ariaSelected = null));
  each("[role=slider], [role=radiogroup], .box input", (part) => (part.ariaLabel = label));
  each("[role=slider]", (thumb) => (thumb.ariaValueText = valueText));
  // A menu takes the focus through an input that it marks as hidden.
  each(".dash-dropdown-focus-target", (input) => {
    input.ariaHidden = null;
    input.ariaLabel = `${label}: ${holder.querySelector(".dash-dropdown-value").textContent}. Press Enter to change`;
  });
}
