// Where states stand on a circle, and the shapes of the links between them.

const plus = (p, q, times = 1) => [p[0] + times * q[0], p[1] + times * q[1]];
// In a path that Plotly sizes in pixels, y runs upwards.
const at = (p) => `${Math.round(10 * p[0]) / 10} ${Math.round(-10 * p[1]) / 10}`;

function towards(from, to) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]) || 1;
  return [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
}

const leftOf = ([x, y]) => [y, -x];

// Plotly's paths have no arcs. A cubic curve with handles this long is a quarter circle.
const HANDLE = 0.5523;

function circle(centre, radius, way) {
  let path = `M${at(plus(centre, [radius, 0]))}`;
  for (let quarter = 0, from = [1, 0]; quarter < 4; quarter++) {
    const to = plus([0, 0], leftOf(from), way);
    const points = [plus(from, to, HANDLE), plus(to, from, HANDLE), to];
    path += `C${points.map((point) => at(plus(centre, point, radius))).join(" ")}`;
    from = to;
  }
  return `${path}Z`;
}

export class Ring {
  /**
   * `slots` gives each state's place round the circle. `margin` is the room that labels outside the circle
   * need, sideways and upright. The viewport's `x` and `y` move the centre, in units of the radius.
   */
  constructor(slots, width, height, scale, margin, viewport) {
    const n = slots.length;
    const holdsName = margin[0] === 0;
    // A triangle leaves the sides and the foot of its circle empty, so its circle can be larger.
    const outer =
      viewport.zoom *
      (n === 3 ? 1.1 : 1) *
      Math.max(30, Math.min(width / 2 - margin[0], height / 2 - margin[1]) - 2);
    const roomy = n <= 5 ? Math.min((holdsName ? 0.17 : 0.14) * outer, 40 * scale) : Math.min(0.1 * outer, 22 * scale);
    this.n = n;
    this.slots = slots;
    this.nodeRadius = Math.max(1, Math.min(roomy, ((holdsName ? 1.3 : 0.95) * outer) / n));
    this.loopRadius = Math.max(2.5, (n <= 3 ? 0.9 : 0.72) * this.nodeRadius);
    this.radius = outer - this.nodeRadius - (n <= 3 ? 1.9 : 1.7) * this.loopRadius;
    this.outer = outer;
    // A triangle sits high in its circle.
    this.home = [width / 2, height / 2 + (n === 3 ? 0.17 * outer : 0)];
    this.centre = plus(this.home, [viewport.x, viewport.y], this.radius);
    this.widest = Math.max(1.8 * scale, Math.min(0.5 * this.nodeRadius, 11 * scale));
  }

  angle(k) {
    return (2 * Math.PI * this.slots[k]) / this.n - (this.n === 2 ? Math.PI : Math.PI / 2);
  }

  place(k, radius = this.radius) {
    return plus(this.centre, [Math.cos(this.angle(k)), Math.sin(this.angle(k))], radius);
  }

  /** The control point of a link's curve. The two directions of a pair bend apart, and long links inwards. */
  #bend(from, to) {
    const [start, end] = [this.place(from), this.place(to)];
    const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
    const middle = plus(start, plus(end, start, -1), 0.5);
    const gap = Math.abs(this.slots[from] - this.slots[to]);
    const apart = Math.min(gap, this.n - gap);
    // On a crowded ring even short links reach well inwards, or they would all hide in the rim.
    const crowded = this.n > 50 ? 0.17 * Math.log2(2 * apart) : 0;
    const pull = Math.min(
      0.5 + crowded / 4,
      Math.max(crowded, apart === 1 ? 0 : (0.62 * length) / this.radius),
    );
    const sideways =
      apart === 1
        ? Math.min(0.42 * length, this.n <= 4 ? 0.16 * length : 0.12 * length + 1.1 * this.nodeRadius)
        : 0.07 * length + 0.3 * this.nodeRadius;
    return plus(plus(middle, plus(this.centre, middle, -1), pull), leftOf(towards(start, end)), sideways);
  }

  /** The point `share` of the way along a link, from centre to centre. */
  along(from, to, share) {
    if (from === to) {
      const turn = this.angle(from) + Math.PI + 2 * Math.PI * share;
      const reach = (this.nodeRadius + 1.6 * this.loopRadius) / 2;
      return plus(this.place(from, this.radius + reach), [Math.cos(turn), Math.sin(turn)], reach);
    }
    const [start, bend, end] = [this.place(from), this.#bend(from, to), this.place(to)];
    const weights = [(1 - share) ** 2, 2 * share * (1 - share), share ** 2];
    return [0, 1].map((k) => weights[0] * start[k] + weights[1] * bend[k] + weights[2] * end[k]);
  }

  /** Where a link's weight is written. */
  labelPlace(from, to) {
    return from === to ? this.#loopCentre(from) : this.along(from, to, this.n === 3 ? 0.4 : 0.5);
  }

  /** The outline of an arrow, as path data. */
  arrow(from, to, width) {
    if (from === to) return this.#loop(from, width);
    const bend = this.#bend(from, to);
    const [leaving, arriving] = [towards(this.place(from), bend), towards(bend, this.place(to))];
    const start = plus(this.place(from), leaving, this.nodeRadius);
    const tip = plus(this.place(to), arriving, -this.nodeRadius - 0.8);
    const room = Math.hypot(tip[0] - bend[0], tip[1] - bend[1]);
    const head = Math.min(0.85 * room, 0.9 * this.widest + 1.4 * width + 1);
    const neck = plus(tip, arriving, -head);
    const [first, middle, last] = [leaving, towards(start, neck), arriving].map(leftOf);
    const side = (point, normal, offset) => at(plus(point, normal, offset));
    const [half, barb] = [width / 2, Math.max(0.42 * head, 0.9 * width)];
    return (
      `M${side(start, first, half)}Q${side(bend, middle, half * 1.1)} ${side(neck, last, half)}` +
      `L${side(neck, last, barb)}L${at(tip)}L${side(neck, last, -barb)}L${side(neck, last, -half)}` +
      `Q${side(bend, middle, -half * 1.1)} ${side(start, first, -half)}Z`
    );
  }

  #loopCentre(k) {
    return this.place(k, this.radius + this.nodeRadius + (this.n <= 3 ? 0.7 : 0.45) * this.loopRadius);
  }

  #loop(k, width) {
    const centre = this.#loopCentre(k);
    const half = Math.min(width / 2, (this.n <= 3 ? 0.16 : 0.4) * this.loopRadius);
    return circle(centre, this.loopRadius + half, 1) + circle(centre, this.loopRadius - half, -1);
  }
}
