// The lesson's last step: the weather chain as a diary tells it, and its promise against its real success.
import { nearestIndex } from "../../core/controls.js";
import { say, strong } from "../../core/dom.js";
import { count, percent } from "../../core/format.js";
import { settings } from "../../core/settings.js";
import { look } from "../../core/theme.js";
import { axis, chart, goalLine, line, paddedRange, scaled, thinLine } from "../../figures/chart.js";
import { setConditions } from "../../figures/figure.js";
import { linksOf, withValues } from "../../figures/links.js";
import { network } from "../../figures/network.js";

/** @param {Answers.LessonAnswer} lesson */
export function fromData({ labels, diaries }) {
  const { days, best } = diaries;
  const diary = diaries.each[settings.diary];
  const k = nearestIndex(days, settings.record);
  const [length, promised, real] = [count(days[k], "day"), diary.promised[k], diary.real[k]];
  setConditions(`The weather chain, t = 1, estimated from ${length} of diary ${settings.diary + 1}`);
  say(
    "lesson-says",
    [
      `From ${length}: tomorrow's guess promises `,
      strong(percent(promised, 0)),
      " and gets ",
      strong(percent(real, 0), "prediction"),
      ".",
    ],
    `On average, ${diaries.averaged_over} such diaries promise ${percent(diaries.mean_promised[k], 0)} and get ${percent(diaries.mean_real[k], 0)}. The true chain would get ${percent(best, 0)}.`,
  );
  network("lesson-chain", [settings.step, diary, k], () => ({
    labels: [...labels],
    links: withValues(linksOf({ matrix: diary.matrices[k] }, null, labels.length), labels.length),
    title: `The chain counted from ${length}`,
    summary: "Each number is how often that step was taken in the diary. Compare the true ones of step 1.",
  }));
  chart("lesson-chart", [settings.step, diary, k], () => {
    const [promises, reals] = [diary.promised, diary.real].map((shares) => scaled(shares, 100));
    // The curves stop at the diary's last day, so what a longer one does is still to be found out.
    const soFar = (name, rates, style) =>
      line(name, days, rates.slice(0, k + 1), style, {
        mode: "lines+markers",
        marker: { size: 9 * look.stroke },
      });
    const ends = [days[0], days[days.length - 1]];
    return {
      data: [
        soFar("Promised", promises, { color: look.ink, width: 2 * look.stroke, dash: "dash" }),
        soFar("Real", reals, goalLine("prediction")),
        line("Best possible", ends, [100 * best, 100 * best], thinLine(look.muted), { hoverinfo: "skip" }),
      ],
      layout: {
        xaxis: axis("Days in the diary", {
          type: "log",
          range: paddedRange([ends.map(Math.log10)]),
          tickvals: look.least ? days.filter((_, place) => place % 2 === 0) : days,
          tickformat: ",",
        }),
        yaxis: axis("Right (%)", {
          range: paddedRange([promises, reals, [100 * best]], 0.15),
          hoverformat: ".1f",
        }),
      },
      title: "Promised and real success",
      summary:
        "Promised: how often the guesses are right within the diary. Real: how often on the days to come.",
    };
  });
}
