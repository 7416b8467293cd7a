/** @import { Fault } from '../common/contract.js' */
/** @typedef {{ start: number, end: number }} Span Offsets into the editor's text. */

const WORD = /[\p{L}\p{N}_]+|[^]/uy;
const VALUE = /"(?:[^"\\\n]|\\.)*"?|[\p{L}\p{N}_.+-]+|[^]/uy;

/**
 * The token that a fault is about. The service counts lines and columns from 1, in UTF-16 units as JavaScript does.
 * @param {string} text
 * @param {Fault} fault
 * @returns {Span | null}
 */
export function spanOf(text, { line, column = 1, expressionColumn }) {
  if (line === undefined) {
    return null;
  }
  let start = text.split('\n', line - 1).reduce((offset, before) => offset + before.length + 1, column - 1);
  const inExpression = expressionColumn !== undefined && text[start] === '"';
  if (inExpression) {
    start = withinString(text, start, expressionColumn);
  }

  // What is missing at the end of a line or of the file is marked on the last character before it.
  while (start > 0 && (start >= text.length || text[start] === '\n')) {
    start--;
  }
  const token = inExpression ? WORD : VALUE;
  token.lastIndex = start;
  return { start, end: start + (token.exec(text)?.[0].length ?? 0) };
}

/**
 * An expression's columns count its characters after JSON's escapes have been read.
 * @param {string} text
 * @param {number} quote
 * @param {number} column
 */
function withinString(text, quote, column) {
  let offset = quote + 1;
  for (let passed = 1; passed < column && offset < text.length && text[offset] !== '"'; passed++) {
    offset += text[offset] !== '\\' ? 1 : text[offset + 1] === 'u' ? 6 : 2;
  }
  return offset;
}
