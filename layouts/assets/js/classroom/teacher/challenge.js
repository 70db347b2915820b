// A challenge on the projector: the best few beside the paper's answer and the search's.
import { fillTable, say, strong, tableRow } from "../../core/dom.js";
import { percent } from "../../core/format.js";
import { look } from "../../core/theme.js";
import { axis, chart, goalLine, line, thinLine } from "../../figures/chart.js";
import { network } from "../../figures/network.js";
import { arrowsOf, written } from "../../pages/learn/arrows.js";
import { challengeTask, editsInWords, inPoints } from "../words.js";

const CURVES_SHOWN = 3;

/** @type {(board: Answers.EditsBoard, best?: Answers.ChallengeEntry) => void} */
function drawEdits({ matrix, labels }, best) {
  network("class-network", ["edits", JSON.stringify([matrix, labels, best?.shape && best])], () => ({
    labels,
    links: arrowsOf(matrix, 0).map(({ from, to, weight: before, value }) => {
      const weight = best?.shape?.[from * matrix.length + to] ?? before;
      const change = Math.abs(weight - before) > 1e-3 && {
        colour: weight > before ? look.raised : look.lowered,
        hollow: weight < before,
      };
      return { from, to, weight, value: (value || weight > before + 1e-3) && written(weight), ...change };
    }),
    title: best?.shape ? `${best.name}'s network` : "The network to edit",
    summary: "Each step follows one of the arrows out of a state, at random.",
  }));
}

/** @type {(board: Answers.PotentialBoard, leaders: Answers.ChallengeEntry[], rivals: Answers.ChallengeEntry[]) => void} */
function drawPotentials({ x, well }, leaders, [papers, searched]) {
  const isShown = Boolean(papers.shape);
  chart("class-chart", ["potential", isShown && JSON.stringify(leaders)], () => {
    const drawn = leaders
      .slice(0, CURVES_SHOWN)
      .map(({ name, shape }, k) =>
        line(name, x, shape, goalLine("prediction", 3.5 - k), { opacity: 1 - 0.3 * k }),
      );
    const rivals = [
      line(papers.name, x, papers.shape, { ...thinLine(look.ink), width: 2 * look.stroke }),
      line(searched.name, x, searched.shape, { color: look.raised, width: 2 * look.stroke, dash: "dash" }),
    ];
    return {
      data: isShown
        ? [...drawn, ...rivals]
        : [line("The well", x, well, { color: look.link, width: 3 * look.stroke })],
      layout: {
        xaxis: axis("Position x (oscillator lengths)"),
        yaxis: axis(isShown ? "Added potential u (ħω)" : "Potential V (ħω)"),
      },
      title: isShown ? "The best shapes" : "The well",
      summary: isShown ? "Each shape is scaled to norm 1." : "A harmonic well.",
    };
  });
}

/** @param {import("./page.js").Lectern} lectern */
export function drawChallenge({ view }) {
  const { edits, potential, leaders = [], rivals = [], answered, players } = view;
  const [[best], isShown] = [leaders, view.phase === "shown"];
  const start = `Points are added to the ${percent((edits ?? potential)?.success ?? 0)} of guesses that are right with no change.`;
  if (isShown && best) {
    const gain = strong(`${inPoints(best.gain)} points`, edits?.goal ?? "prediction");
    say(
      "class-says",
      [strong(best.name), " gained ", gain, `, and the search ${inPoints(rivals[1].gain)}.`],
      start,
    );
  } else {
    say(
      "class-says",
      [`${view.title}: `, strong(`${answered} of ${players.length}`), " have tried."],
      challengeTask(view),
    );
  }
  const rows = [...leaders, ...rivals]
    .sort((a, b) => (Math.abs(b.gain - a.gain) < 1e-9 ? 0 : b.gain - a.gain))
    .map((entry) =>
      tableRow(
        [entry.name, ...(edits && isShown ? [editsInWords(edits, entry)] : []), inPoints(entry.gain)],
        rivals.includes(entry) ? "rival" : null,
      ),
    );
  fillTable(
    "class-leaders",
    "The best so far",
    ["Who", ...(edits && isShown ? ["Raised"] : []), "Points"],
    rows,
  );
  if (edits) drawEdits(edits, best);
  else if (potential) drawPotentials(potential, leaders, rivals);
}
