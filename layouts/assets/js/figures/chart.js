// Every Plotly figure goes through here, for one template and one configuration.
import { look } from "../core/theme.js";
import { paint, sameItems } from "./figure.js";

export const CONFIG = {
  displayModeBar: false,
  displaylogo: false,
  showSendToCloud: false,
  doubleClick: false,
  showTips: false,
  scrollZoom: false,
};

/** Plotly reads some HTML and TeX in text; this keeps a user's name as it is. */
export const asText = (name) => name.replace(/[&<>$%]/g, (character) => `&#${character.charCodeAt(0)};`);

export const scaled = (values, factor) => Array.from(values, (value) => value * factor);

/** A goal's colour and dash, the same on every page. */
export const goalLine = (goal, width = 2.25) => ({
  color: look[goal],
  width: width * look.stroke,
  dash: goal === "prediction" ? "solid" : `${7 * look.stroke}px,${3.5 * look.stroke}px`,
});

export const thinLine = (color) => ({ color, width: 1.25 * look.stroke, dash: "dot" });

export const line = (name, x, y, style, rest = {}) => ({
  type: "scatter",
  mode: "lines",
  name,
  x,
  y,
  line: style,
  ...rest,
});

/** The area between two curves, where both are known. */
export function band(x, low, high, colour) {
  const known = Array.from(x.keys()).filter((k) => Number.isFinite(low[k] + high[k]));
  const round = (out, back) => [...known.map((k) => out[k]), ...known.map((k) => back[k]).reverse()];
  const shading = { fill: "toself", fillcolor: colour, opacity: 0.18, showlegend: false, hoverinfo: "skip" };
  return line("", round(x, x), round(high, low), { width: 0 }, shading);
}

export const axis = (text, rest = {}) => ({ title: { text }, ...rest });

/** The range of all `series`, widened by `share` at each end. */
export function paddedRange(series, share = 0.05) {
  const values = series.flatMap((each) => Array.from(each)).filter(Number.isFinite);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const room = share * (high - low) || 0.5;
  return [low - room, high + room];
}

export function dot(x, y, colour, axes = {}) {
  const radius = 4.5 * look.stroke;
  const box = { xsizemode: "pixel", ysizemode: "pixel", x0: -radius, x1: radius, y0: -radius, y1: radius };
  return {
    type: "circle",
    xanchor: x,
    yanchor: y,
    ...box,
    fillcolor: colour,
    line: { color: look.surface, width: 1.5 },
    ...axes,
  };
}

export const upright = (x) => ({
  name: "cursor",
  type: "line",
  x0: x,
  x1: x,
  yref: "paper",
  y0: 0,
  y1: 1,
  line: { color: look.ink, width: look.stroke },
});

function template(width) {
  const size = Math.max(look.least, 12 * look.scale);
  const lines = { gridcolor: look.sunken, zerolinecolor: look.edge, linecolor: look.edge };
  const eachAxis = {
    ...lines,
    automargin: true,
    fixedrange: true,
    exponentformat: "power",
    title: { standoff: 6 * look.scale, font: { size } },
  };
  const sceneAxis = { ...lines, gridcolor: look.line, showspikes: false };
  return {
    layout: {
      font: { family: look.font, size, color: look.muted },
      paper_bgcolor: look.surface,
      plot_bgcolor: look.surface,
      margin: { l: 46 * look.scale, r: 8, t: 8, b: 38 * look.scale, pad: 2 },
      xaxis: eachAxis,
      yaxis: eachAxis,
      scene: { xaxis: sceneAxis, yaxis: sceneAxis, zaxis: sceneAxis },
      legend: {
        orientation: "h",
        // Plotly lets a legend use the left margin only if it starts there. A narrow figure needs that room.
        x: width < 350 * look.scale ? -0.18 : 0,
        y: 1.01,
        yanchor: "bottom",
        font: { color: look.ink },
        tracegroupgap: 0,
        itemclick: false,
        itemdoubleclick: false,
      },
      hoverlabel: {
        bgcolor: look.surface,
        bordercolor: look.edge,
        font: { color: look.ink, size },
        namelength: -1,
      },
      hovermode: "x unified",
      dragmode: false,
    },
  };
}

/**
 * `build(figure)` gives `{data, layout, summary, title?, conditions?, table?, on?}`, where `on` maps Plotly's
 * events to listeners. `marker` is `{inputs, draw}` for shapes that move more often than the rest, such as λ's.
 * @param {string} id
 * @param {unknown[]} inputs
 * @param {(figure: import("./figure.js").Canvas) => any} build
 * @param {{inputs: unknown[], draw: () => {shapes?: object[], summary?: string, title?: string}}} marker
 */
export function chart(id, inputs, build, marker = { inputs: [], draw: () => ({}) }) {
  const draw = (figure) => {
    const { holder, width, height, original } = figure;
    if (original) {
      const built = build(figure);
      const { shapes = [], summary = built.summary } = marker.draw();
      const own = built.layout.shapes ?? [];
      const drawn = figure.plain ? own.filter(({ name }) => name !== "cursor") : [...own, ...shapes];
      const layout = { ...built.layout, shapes: drawn };
      return { ...built, summary, layout: { ...layout, template: template(width) } };
    }
    const from = [...inputs, width, height, look.version];
    const { shapes = [], summary, title } = marker.draw();
    if (sameItems(from, figure.builtFrom ?? [])) {
      Plotly.relayout(holder, { shapes: [...(figure.built.layout.shapes ?? []), ...shapes] });
    } else {
      const built = build(figure);
      Object.assign(figure, { built, builtFrom: from });
      const layout = {
        ...built.layout,
        shapes: [...(built.layout.shapes ?? []), ...shapes],
        template: template(width),
        width,
        height,
      };
      // An update keeps the margins that an earlier legend needed. A surface has none, and keeps its camera.
      const room = `${width} ${look.version}`;
      Plotly[room === figure.room || layout.scene ? "react" : "newPlot"](holder, built.data, layout, CONFIG);
      figure.room = room;
      for (const event of ["click", "hover", "unhover"]) {
        holder.removeAllListeners(`plotly_${event}`);
        if (built.on?.[event]) holder.on(`plotly_${event}`, ({ points }) => built.on[event](points?.[0]));
      }
      holder.setAttribute("role", "img");
      holder.setAttribute("aria-labelledby", `${id}-summary`);
    }
    return { ...figure.built, summary: summary ?? figure.built.summary, title: title ?? figure.built.title };
  };
  paint(id, [...inputs, ...marker.inputs], draw);
}
