/** The media type of each extension. The service recognises gzip by itself. */
export const MEDIA_TYPES = { json: 'application/json', pb: 'application/x-protobuf', nl: 'application/x-ampl-nl' };

/** @type {Record<string, string | undefined>} */
const BY_EXTENSION = { ...MEDIA_TYPES, jsonc: MEDIA_TYPES.json, binpb: MEDIA_TYPES.pb };

export const ACCEPTED_FILES = [...Object.keys(BY_EXTENSION), 'gz'].map((extension) => `.${extension}`).join(',');

/** @param {string} fileName */
export function splitFileName(fileName) {
  const [, stem = fileName, extension = ''] = /^(.*)\.(\w+)$/s.exec(fileName.replace(/\.gz$/i, '')) ?? [];
  return { stem, mediaType: BY_EXTENSION[extension.toLowerCase()] };
}

/** @param {Blob} problem */
export const extensionOf = (problem) => Object.entries(MEDIA_TYPES).find(([, type]) => problem.type.startsWith(type))?.[0] ?? 'json';

/**
 * Typed or pasted text. An .nl file begins with "g" and a count, as no JSON does.
 * @param {string} text
 */
export const problemOfText = (text) => new Blob([text], { type: /^g\s*\d/.test(text) ? MEDIA_TYPES.nl : MEDIA_TYPES.json });

/**
 * The file's text, if it is UTF-8 and short enough to edit. Any other file is sent byte for byte, and the service decodes it.
 * @param {Blob} problem
 * @param {number} mostBytes
 */
export async function editableText(problem, mostBytes) {
  if (problem.size > mostBytes || problem.type === MEDIA_TYPES.pb) {
    return null;
  }
  const text = new TextDecoder().decode(await problem.arrayBuffer());
  return text.includes('\0') || text.includes('\uFFFD') ? null : text;
}
