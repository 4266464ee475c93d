// One grammar, and parsing with it. No drawing here.
// It repeats the library's parser, since a report must parse with no Python behind it.

const NEGLIGIBLE = -25; // the log of the share below which a cycle of rules is followed no further

class Grammar {
  // `counts` lists rules by their numbers in `table`. A symbol is a category unless it has a `token`.
  constructor(table, counts) {
    this.reading = table.reading;
    this.alternatives = new Map();
    this.tokens = new Map();
    for (const [number, count] of counts) {
      const [left, ...right] = table.rules[number].map((symbol) => table.symbols[symbol]);
      if (!this.alternatives.has(left)) this.alternatives.set(left, []);
      this.alternatives.get(left).push({ number, left, right, count });
      for (const symbol of right) if ("token" in symbol) this.tokens.set(symbol.token, symbol);
    }
    for (const rules of this.alternatives.values()) {
      const total = rules.reduce((sum, { count }) => sum + count, 0);
      for (const rule of rules) rule.chance = rule.count / total;
    }
    [this.start] = this.alternatives.keys();
  }

  split(text) {
    return splitKnown(text, this.reading, this.tokens);
  }

  // The log probability over all trees, and the best tree with its own. Where the sequence fails,
  // `failsAt` is the position, and `expected` the tokens that could stand there.
  read(tokens) {
    const symbols = tokens.map((token) => this.tokens.get(token));
    const first = new Column(this, 0, symbols[0]);
    let column = first;
    first.predict(this.start);
    for (let position = 0; ; position++) {
      column.settle();
      const whole = column.phrases.get(first)?.get(this.start);
      if (whole && position === tokens.length) return { sum: whole.sum, best: whole.best, tree: treeOf(whole), failsAt: null };
      const symbol = symbols[position];
      const waiting = column.waiting.get(symbol);
      if (!waiting) {
        const expected = [...column.expected];
        return { sum: -Infinity, best: -Infinity, tree: null, failsAt: position, expected, couldEnd: Boolean(whole) };
      }
      column = new Column(this, position + 1, symbols[position + 1]);
      for (const item of waiting) column.advance(item, { symbol, best: 0 }, item.sum);
    }
  }
}

// A column of Earley's chart. An entry is a rule read up to its `dot`, or a whole phrase.
// What an entry has `gained` is passed on until nothing is left, which also sums over cycles.
class Column {
  constructor(grammar, position, coming) {
    Object.assign(this, { grammar, position, coming });
    this.expected = new Set();
    this.items = new Map();
    this.phrases = new Map(); // by the column where they begin, and their category
    this.waiting = new Map(); // by the symbol that they need next
    this.agenda = Array.from({ length: position + 1 }, () => new Set());
  }

  predict(category) {
    if (this.waiting.has(category)) return;
    this.waiting.set(category, []);
    for (const rule of this.grammar.alternatives.get(category) ?? []) {
      if (!this.allows(rule.right[0])) continue;
      this.offer(this.item(rule, 0, this), Math.log(rule.chance), Math.log(rule.chance), {});
    }
  }

  // A rule that needs another token than the `coming` one goes no further, and gets no entry.
  allows(next) {
    if (!next || !("token" in next)) return true;
    this.expected.add(next);
    return next === this.coming;
  }

  item(rule, dot, origin) {
    return entryIn(this.items, `${rule.number} ${dot} ${origin.position}`, { rule, dot, origin });
  }

  advance(item, child, gain) {
    if (!this.allows(item.rule.right[item.dot + 1])) return;
    this.offer(this.item(item.rule, item.dot + 1, item.origin), gain, item.best + child.best, { before: item, child });
  }

  offer(entry, gain, best, way) {
    entry.gained = logSum(entry.gained, gain);
    const isBetter = best > entry.best + 1e-12;
    if (isBetter) Object.assign(entry, way, { best });
    if (isBetter || entry.gained > entry.sum + NEGLIGIBLE) this.agenda[entry.origin.position].add(entry);
  }

  // Short phrases go first, so that a longer one is passed on once.
  settle() {
    for (let entries; (entries = this.agenda.findLast(({ size }) => size)); ) {
      for (const entry of entries) {
        entries.delete(entry);
        const [gain, isNew] = [entry.gained, entry.sum === -Infinity];
        [entry.sum, entry.gained] = [logSum(entry.sum, gain), -Infinity];
        this.passOn(entry, gain, isNew);
      }
    }
  }

  passOn(entry, gain, isNew) {
    const { rule, dot, origin } = entry;
    if (!rule) {
      for (const item of origin.waiting.get(entry.symbol)) this.advance(item, entry, item.sum + gain);
    } else if (dot === rule.right.length) {
      if (!this.phrases.has(origin)) this.phrases.set(origin, new Map());
      const phrase = entryIn(this.phrases.get(origin), rule.left, { symbol: rule.left, origin });
      this.offer(phrase, gain, entry.best, { last: entry });
    } else {
      const next = rule.right[dot];
      this.predict(next);
      if (isNew) this.waiting.get(next).push(entry);
      const empty = this.phrases.get(this)?.get(next);
      if (empty) this.advance(entry, empty, gain + empty.sum);
    }
  }
}

function entryIn(entries, key, fields) {
  if (!entries.has(key)) entries.set(key, { ...fields, sum: -Infinity, best: -Infinity, gained: -Infinity });
  return entries.get(key);
}

function treeOf({ symbol, last }) {
  const children = [];
  for (let item = last; item?.before; item = item.before) children.unshift(treeOf(item.child));
  return { symbol, rule: last?.rule, children };
}
