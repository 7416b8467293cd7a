import { fill, h } from '../common/dom.js';
import { figure } from '../common/format.js';
import { logScale, stages, thin } from './series.js';

/** @import { Dash, Layout, LayoutAxis, PlotData } from 'plotly.js' */
/** @import { Iteration } from '../common/contract.js' */
/** @import { Field } from './series.js' */

/** @type {[Field, string][]} */
const OBJECTIVES = [['objective', 'Objective'], ['bound', 'Bound']];

/** @type {[Field, string][]} */
const MEASURES = [['violation', 'Violation'], ['stationarityResidual', 'Residual'], ['lambda', 'λ']];

/** @type {Partial<Record<Field, Dash>>} The bound ends on top of the objective, which must show through. */
const DASHES = { lambda: 'dot', bound: 'dash' };
const MOST_MARKERS = 80;
const MOST_STAGES = 12;

/** About so many letters fit across a plot. A stage's band is named if it has room. */
const LETTERS_ACROSS = 70;

/** The objective with its bound, and the measures of convergence on a log scale, over the history. */
export class Plots {
  #objective = h('div', { class: 'plot', id: 'objective-plot', role: 'img', 'aria-label': 'The objective by iteration' });
  #convergence = h('div', { class: 'plot', id: 'convergence-plot', role: 'img', 'aria-label': 'Violation, residual and λ by iteration' });
  #objectiveLegend = h('ul', { class: 'legend' });
  #objectiveCard = h('section', { class: 'card' }, h('header', {}, h('h2', {}, 'Objective'), this.#objectiveLegend), this.#objective);
  #legend = h('ul', { class: 'legend' });
  #library = loadPlotly();
  #lines;

  /** @type {boolean | undefined} Until this is known, the objective is drawn once it has been other than 0. */
  hasObjective;

  element = h(
    'div',
    { class: 'plots', hidden: true },
    this.#objectiveCard,
    h('section', { class: 'card' }, h('header', {}, h('h2', {}, 'Convergence'), this.#legend), this.#convergence),
  );

  /** @param {Iteration[]} lines The history, which may grow. */
  constructor(lines) {
    this.#lines = lines;
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.draw());
  }

  async draw() {
    const [plotly, lines] = [await this.#library, this.#lines];
    if (lines.length === 0 || !this.element.isConnected) {
      return;
    }
    this.element.hidden = false;
    this.#objectiveCard.hidden = !(this.hasObjective ?? lines.some((line) => line.objective));
    const objectives = present(OBJECTIVES, lines);
    fill(this.#objectiveLegend, ...(objectives.some(([field]) => field === 'bound') ? legend(objectives) : []));
    fill(this.#legend, ...legend(present(MEASURES, lines)));
    const series = MEASURES.map(([field]) => thin(lines, field));
    const scale = logScale(MEASURES.flatMap(([field], i) => series[i].flatMap((line) => line[field] ?? [])));

    /** @type {Partial<LayoutAxis>} */
    const logAxis = {
      type: 'log',
      range: scale.range,
      tickvals: scale.ticks.map(({ exponent }) => 10 ** exponent),
      ticktext: scale.ticks.map(({ label }) => label),
    };
    const measures = MEASURES.map(([field, name], i) => trace(series[i], field, name, scale.zero));
    const config = { displayModeBar: false, responsive: true, showTips: false };
    if (!this.#objectiveCard.hidden) {
      const curves = objectives.map(([field, name]) => trace(thin(lines, field), field, name, 0));
      await plotly.react(this.#objective, curves, layout(lines, {}), config);
    }
    await plotly.react(this.#convergence, measures, layout(lines, logAxis), config);
  }
}

/** @returns {Promise<typeof import('plotly.js')>} */
function loadPlotly() {
  const script = document.head.appendChild(h('script', { src: '/assets/plotly.js' }));
  return new Promise((resolve) => script.addEventListener('load', () => resolve(Reflect.get(window, 'Plotly'))));
}

/**
 * Not every stage has every measure, and one that no line has is left out.
 * @param {[Field, string][]} curves
 * @param {Iteration[]} lines
 */
function present(curves, lines) {
  return curves.filter(([field]) => lines.some((line) => typeof line[field] === 'number'));
}

/** @param {[Field, string][]} curves */
function legend(curves) {
  return curves.map(([field, name]) => h('li', { class: field }, name));
}

/** @param {string} name */
function style(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * @param {Iteration[]} lines
 * @param {Field} field
 * @param {string} name
 * @param {number} zero Where to draw a value of 0.
 * @returns {Partial<PlotData>}
 */
function trace(lines, field, name, zero) {
  const values = lines.map((line) => line[field]);
  return {
    name,
    x: lines.map((line) => line.sequence),
    y: values.map((value) => (value === 0 ? zero : value)),
    text: values.map((value) => figure(value, field === 'objective' || field === 'bound' ? 9 : 3)),
    hovertemplate: '%{text}',
    mode: lines.length <= MOST_MARKERS ? 'lines+markers' : 'lines',
    line: { color: style(field), width: 2, dash: DASHES[field] ?? 'solid' },
    marker: { size: 5 },
  };
}

/**
 * @param {Iteration[]} lines
 * @param {Partial<LayoutAxis>} yaxis
 * @returns {Partial<Layout>}
 */
function layout(lines, yaxis) {
  const runs = stages(lines);
  const bands = runs.length <= MOST_STAGES ? runs : [];
  const named = bands.filter(({ stage, first, last }) => LETTERS_ACROSS * (last - first + 1) / lines.length > stage.length);
  const axis = { gridcolor: style('line'), zeroline: false, automargin: true };
  return {
    // The convergence plot narrows when the objective's appears beside it.
    autosize: true,
    font: { family: style('sans'), size: 12, color: style('muted') },
    paper_bgcolor: 'transparent',
    plot_bgcolor: style('surface'),
    separators: '.',
    margin: { t: 24, r: 20, b: 44, l: 56 },
    showlegend: false,
    hovermode: 'x unified',
    hoverlabel: { bgcolor: style('surface'), bordercolor: style('line'), font: { color: style('text') } },

    // The user's zoom outlasts new lines.
    uirevision: 'zoom',
    xaxis: {
      ...axis,
      title: { text: 'Iteration', standoff: 6, font: { size: 12 } },
      showgrid: false,
      spikecolor: style('edge'),
      spikedash: 'solid',
      spikethickness: 1,
      hoverformat: 'd',
      range: [0.5, lines.length + 0.5],
      ...(lines.length < 8 && { dtick: 1 }),
    },
    yaxis: { ...axis, exponentformat: 'e', minexponent: 5, ticks: 'outside', tickcolor: 'transparent', ...yaxis },
    shapes: bands.filter((_, i) => i % 2 === 1).map(({ first, last }) => ({
      type: 'rect', layer: 'below', fillcolor: style('band'), line: { width: 0 },
      x0: first - 0.5, x1: last + 0.5, yref: 'paper', y0: 0, y1: 1,
    })),
    annotations: named.map(({ stage, first, last }) => ({
      text: stage, x: (first + last) / 2, yref: 'paper', y: 1, yanchor: 'bottom', showarrow: false, font: { size: 11 },
    })),
  };
}
