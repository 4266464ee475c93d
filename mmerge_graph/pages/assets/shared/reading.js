// Between a line and its tokens. This follows corpus/reading.py.

// Python's white space, which is not quite JavaScript's.
const SPACE = /[\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+/u;
// Punctuation, unless it sits inside a word or a number.
const SIGN = /(?<=[\p{L}\p{M}\p{N}])['’-](?=[\p{L}\p{N}_])|(?<=\p{Nd})[.,:](?=\p{Nd})|_|(\p{P})/gu;
// An emoji is a flag, or a sign with its variants, skin tones and tags, and the signs joined to it.
const VARIANT = "\\ufe0e\\ufe0f\\u20e3";
const MODIFIERS = `[${VARIANT}\\u{1f3fb}-\\u{1f3ff}\\u{e0020}-\\u{e007f}]*`;
const EMOJI = `[\\u203c-\\u2bff\\u{1f000}-\\u{1faff}]${MODIFIERS}`;
const CHARACTER = new RegExp(`[🇦-🇿]{2}|${EMOJI}(?:\\u200d${EMOJI})*|${SPACE.source.slice(0, -1)}|[^]${MODIFIERS}`, "gu");
const ENDS = new RegExp(`^${SPACE.source}|${SPACE.source}$`, "gu");
const BEFORE_VARIANT = new RegExp(`^[${VARIANT}]`, "u");
const QUOTED = /^ *"((?:[^"]|"")*)"(?!") */;

const isOfCsv = (separator) => /^ *[,;|\t] *$/.test(separator ?? "");

function splitLine(text, reading) {
  const words = (part) => part.split(SPACE).filter(Boolean);
  const line = (reading.lower ? text.toLowerCase() : text).normalize("NFC");
  if (reading.characters) return reading.asTyped ? (line.replace(ENDS, "").match(CHARACTER) ?? []) : [...words(line).join(" ")];
  if (reading.separator) {
    return cellsOf(line, reading.separator).map((part) => words(part).join(" ")).filter(Boolean);
  }
  if (!reading.splitPunctuation) return words(line);
  const isEmoji = (end) => reading.asTyped && BEFORE_VARIANT.test(line.slice(end));
  return words(line.replace(SIGN, (sign, apart, at) => (apart && !isEmoji(at + sign.length) ? ` ${sign} ` : sign)));
}

// Where the corpus pooled its rare tokens, one that is not `known` is rare too.
function splitKnown(text, reading, known) {
  return (reading.prose ? splitProse(reading.lower ? text.toLowerCase() : text, known) : splitLine(text, reading))
    .filter((token, place, tokens) => !reading.collapseRepeats || token !== tokens[place - 1])
    .map((token) => (reading.rare && !known.has(token) ? reading.rare : token));
}

// Marks come off a word until it is `known`, so the corpus tells abbreviations from full stops.
// A first letter has the case in which the word is known; at a beginning, the small one.
function splitProse(text, known) {
  const spellings = (word) => [word.replace(/^./u, (first) => first.toLowerCase()[0]), word.replace(/^./u, (first) => first.toUpperCase())];
  const peeled = (piece) => {
    if ([piece, ...spellings(piece)].some((word) => known.has(word))) return [piece];
    const parts = /^([([{¿¡"\p{Pi}„‚])(.+)$/u.exec(piece) ?? /^(.+?)(\.\.\.|(?![%*/@#&_-])\p{P})$/u.exec(piece) ?? /^(')(.+)$/u.exec(piece);
    return parts ? parts.slice(1).flatMap(peeled) : [piece];
  };
  const spaced = text.normalize("NFC").replace(/[—―…、，；：「」『』（）。！？]|(?<=\p{L}{2})(--|,)(?=\p{L}{2})/gu, " $& ");
  return spaced.split(SPACE).filter(Boolean).flatMap(peeled).map((word, place, words) => {
    const [small, large] = spellings(word);
    const begins = !place || /^["'.!?:¿¡\p{Pi}\p{Pf}„]$/u.test(words[place - 1]);
    return [begins ? small : word, word, small, large].find((one) => known.has(one)) ?? word;
  });
}

// With one of CSV's separators, a cell in quotation marks may hold it.
function cellsOf(line, separator) {
  if (!isOfCsv(separator)) return line.split(separator);
  const cells = [];
  for (let rest = line; rest; ) {
    const match = QUOTED.exec(rest);
    const isClosed = match && (match[0] === rest || rest.startsWith(separator, match[0].length));
    const isQuoted = isClosed && !(separator === "\t" && match[1].includes("\t"));
    const end = isQuoted ? match[0].length : rest.split(separator, 1)[0].length;
    cells.push(isQuoted ? match[1].replaceAll('""', '"') : rest.slice(0, end));
    rest = rest.slice(end + separator.length);
  }
  return cells;
}

function joinLine(tokens, { separator, joiner }) {
  const needsQuotes = (token) => isOfCsv(separator) && (token.includes(separator) || token.startsWith('"'));
  return tokens.map((token) => (needsQuotes(token) ? `"${token.replaceAll('"', '""')}"` : token)).join(joiner);
}
