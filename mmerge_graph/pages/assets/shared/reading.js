// Between a line and its tokens. This follows corpus/reading.py.

// Python's white space, which is not quite JavaScript's.
const SPACE = /[\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+/u;
// Punctuation, unless it sits inside a word or a number.
const SIGN = /(?<=[\p{L}\p{M}\p{N}])['’-](?=[\p{L}\p{N}_])|(?<=\p{Nd})[.,:](?=\p{Nd})|_|(\p{P})/gu;
const QUOTED = /^ *"((?:[^"]|"")*)"(?!") */;

const isOfCsv = (separator) => /^ *[,;|\t] *$/.test(separator ?? "");

function splitLine(text, reading) {
  const words = (part) => part.split(SPACE).filter(Boolean);
  const line = (reading.lower ? text.toLowerCase() : text).normalize("NFC");
  if (reading.characters) return [...words(line).join(" ")];
  if (reading.separator) {
    return cellsOf(line, reading.separator).map((part) => words(part).join(" ")).filter(Boolean);
  }
  if (!reading.splitPunctuation) return words(line);
  return words(line.replace(SIGN, (sign, apart) => (apart ? ` ${sign} ` : sign)));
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
