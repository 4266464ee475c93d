// One stage, whole: its counts, and reading a sequence as the library does. No drawing here.
// It repeats the forward pass and Viterbi, since a report has no Python behind it.
// States are known by their numbers. As a source, 0 is the start; as a target, it is the end.

const BOUNDARY = 0;

// A sparse table of counts.
class Table extends Map {
  row(key) {
    return this.get(key) ?? new Map();
  }

  add(key, column, count) {
    const row = this.row(key);
    this.set(key, row.set(column, (row.get(column) ?? 0) + count));
  }

  ranked(key) {
    return [...this.row(key)].sort((a, b) => b[1] - a[1]);
  }
}

class Stage {
  constructor(counts, { merges, names, classes, runs }) {
    this.reading = counts.reading;
    this.spellings = new Map(counts.shown);
    this.names = new Map(names);
    this.classes = new Map(classes);
    this.runs = new Map(runs.flatMap((run) => run.map((state) => [state, run])));
    this.successors = new Table();
    this.predecessors = new Table();
    this.outputs = new Table();
    this.emitters = new Table();
    this.visits = new Map();

    const states = [...counts.numbers];
    const [kept, removed] = counts.merges;
    for (let step = merges - 1; step >= 0; step--) states[removed[step]] = states[kept[step]];
    this.homes = new Map(counts.numbers.map((number, row) => [number, states[row]]));
    // A visit may take no edge, where its sequence was cut off.
    const visit = (state, count) => this.visits.set(state, (this.visits.get(state) ?? 0) + count);
    const [sources, targets, crossings] = counts.transitions;
    crossings.forEach((count, cell) => {
      const [source, target] = [states[sources[cell]], states[targets[cell]]];
      this.successors.add(source, target, count);
      this.predecessors.add(target, source, count);
      if (source === BOUNDARY) visit(source, count);
    });
    this.unseenEdge = counts.unseenEdge;
    this.leaving = new Map();
    for (const [state, edges] of this.successors) {
      this.leaving.set(state, [...edges.values()].reduce((sum, count) => sum + (count || this.unseenEdge), 0));
    }
    const [rows, tokens, emissions] = counts.outputs;
    const emit = (row, token, count) => {
      visit(states[row], count);
      this.outputs.add(states[row], counts.vocabulary[token], count);
      this.emitters.add(counts.vocabulary[token], states[row], count);
    };
    emissions.forEach((count, cell) => emit(rows[cell], tokens[cell], count));
    for (const [row, first, length] of counts.unseen) {
      for (let token = first; token < first + length; token++) emit(row, token, 0);
    }
    // Where a state has a count of 0, one is added to each of its counts.
    this.scales = new Map();
    for (const [state, outputs] of this.outputs) {
      const own = [...outputs.values()];
      const added = Number(own.includes(0));
      this.scales.set(state, { added, total: own.reduce((sum, count) => sum + count + added, 0) });
    }
  }

  // The probability that a state takes an edge of this count.
  edgeChance(state, count) {
    return (count || this.unseenEdge) / this.leaving.get(state);
  }

  // The probability that a state emits a token of this count.
  outputChance(state, count) {
    const { added, total } = this.scales.get(state);
    return (count + added) / total;
  }

  spell(token) {
    return this.spellings.get(token) ?? token;
  }

  split(text) {
    return splitKnown(text, this.reading, this.emitters);
  }

  // The log probability over all paths, and the Viterbi path with its own. Where the sequence
  // fails, `failsAt` is the position, and `states` the best path up to there.
  read(tokens) {
    let column = new Map([[BOUNDARY, { sum: 0, best: 0, state: BOUNDARY, before: null }]]);
    for (let position = 0; position <= tokens.length; position++) {
      const next = this.advance(column, tokens[position]);
      if (!next.size) {
        const likeliest = [...column.values()].reduce((a, b) => (b.best > a.best ? b : a));
        const states = traceBack(likeliest);
        // Where no sequence ends, each is taken as a prefix.
        if (position === tokens.length && !this.predecessors.has(BOUNDARY)) {
          const sum = [...column.values()].reduce((total, cell) => logSum(total, cell.sum), -Infinity);
          return { sum, best: likeliest.best, states, failsAt: null, isPrefix: true };
        }
        return { sum: -Infinity, best: -Infinity, states, failsAt: position };
      }
      column = next;
    }
    const end = column.get(BOUNDARY);
    return { sum: end.sum, best: end.best, states: traceBack(end.before), failsAt: null };
  }

  // The column after a token, or after the end where there is none. Ties go to the lowest number.
  advance(column, token) {
    const ending = token === undefined;
    const emitters = ending ? new Map([[BOUNDARY, 1]]) : this.emitters.row(token);
    const next = new Map();
    for (const from of [...column.values()].sort((a, b) => a.state - b.state)) {
      const edges = this.successors.row(from.state);
      for (const state of (edges.size < emitters.size ? edges : emitters).keys()) {
        if (!edges.has(state) || !emitters.has(state)) continue;
        const cost = -Math.log(this.edgeChance(from.state, edges.get(state)));
        const output = ending ? 0 : Math.log(this.outputChance(state, emitters.get(state)));
        const cell = next.get(state) ?? { sum: -Infinity, best: -Infinity, state };
        cell.sum = logSum(cell.sum, from.sum - cost + output);
        const best = from.best - cost + output;
        next.set(state, best > cell.best ? { ...cell, best, before: from } : cell);
      }
    }
    return next;
  }
}

function logSum(a, b) {
  if (a === -Infinity) return b;
  return Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

function traceBack(cell) {
  const states = [];
  for (; cell.before; cell = cell.before) states.push(cell.state);
  return states.reverse();
}
