// The paper's Table 1 for this network.
import { button, el, fillTable, tableRow } from "../../core/dom.js";
import { GOALS, fixed, signed, titled } from "../../core/format.js";
import { sameItems } from "../../figures/figure.js";

const HEADINGS = [
  "Goal",
  "Aim (points)",
  "λ",
  "Success (points)",
  "L² distance",
  "L¹ distance",
  "Changes ≥ 0.1",
  "Largest change",
];

let drawnFrom = [];

function figures({ goal, stops, zero }, place) {
  const gain = place[`${goal}_success`] - stops[`${goal}_success`][zero];
  return [
    signed(100 * gain, 2),
    fixed(place.l2, 2),
    fixed(place.l1, 2),
    place.large_changes.toLocaleString("en"),
    fixed(place.largest, 3),
  ];
}

export function drawCosts(walks, shown, place, goTo) {
  const from = [walks.prediction, walks.retrodiction, shown, place.lam];
  if (sameItems(from, drawnFrom)) return;
  drawnFrom = from;
  const name = (goal) => el("span", { class: goal }, titled(goal));
  const rows = GOALS.flatMap((goal) =>
    (walks[goal] ?? shown).milestones.map(({ gain, place: at }) => {
      const aim = signed(100 * gain, 0);
      if (!at || !walks[goal])
        return [
          name(goal),
          aim,
          el("td", { colspan: 6, class: "muted" }, walks[goal] ? "not reached" : "not walked yet"),
        ];
      return [
        name(goal),
        aim,
        button(signed(at.lam, 3), () => goTo(goal, at.lam), "plain", { title: "Go to this λ" }),
        ...figures(walks[goal], at),
      ];
    }),
  );
  const now = tableRow(
    [name(shown.goal), "current λ", signed(place.lam, 3), ...figures(shown, place)],
    "current",
  );
  fillTable("costs", "What a few points of success cost", HEADINGS, [...rows, now]);
}
