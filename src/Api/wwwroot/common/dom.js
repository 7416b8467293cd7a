/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. Strings become text nodes, and the page parses no markup anywhere, so users' text stays text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined>} [attributes] One that is false or undefined is left out.
 * @param {...Child} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) {
      element.setAttribute(name, value === true ? '' : String(value));
    }
  }
  fill(element, ...children);
  return element;
}

/**
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * @param {Child} label
 * @param {() => unknown} action
 * @param {Parameters<typeof h>[1]} [attributes]
 */
export function button(label, action, attributes) {
  const element = h('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', action);
  return element;
}

/**
 * @param {string[][]} choices Each is a value and its label.
 * @param {Parameters<typeof h>[1]} [attributes]
 */
export const select = (choices, attributes) => h('select', attributes, ...choices.map(([value, label]) => h('option', { value }, label)));

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Waits until this tab is on the screen. */
export async function untilVisible() {
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));
  }
}

/**
 * An action that runs once for all the calls within a delay, at the end of it.
 * @param {() => void} action
 * @param {number} milliseconds
 */
export function batched(action, milliseconds) {
  let due = false;
  return async () => {
    if (!due) {
      due = true;
      await pause(milliseconds);
      due = false;
      action();
    }
  };
}
