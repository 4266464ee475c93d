// No merge is lost. A run is the merges of a setup, with the place in them that is on show.
// Undo and Redo go one merge along it, except across a jump: a search, or a merge that replaced
// later ones. A run whose start has changed under it is shelved until that start comes back.

const RUN = ["kept", "removed", "basis", "position", "tidied", "pair"];

const runOf = (whole) => fieldsOf(whole, RUN);
const journals = recall("journals") ?? {};

const journalOf = ({ basis }) => (journals[`${setup.desk} ${basis}`] ??= { past: [], future: [], shelved: null });

function isSameStage(a, b) {
  const made = ({ kept, removed, position }) => [kept.slice(0, position), removed.slice(0, position)];
  return isAlike(made(a), made(b));
}

// A jump is kept as the run `at` which it can be taken, and the run that it leads `to`.
function noteJump(from, to) {
  journalOf(from).past.push({ at: runOf(to), to: runOf(from) });
  journalOf(from).future = [];
}

function jumpFrom(run, by) {
  const jump = journalOf(run)[by < 0 ? "past" : "future"].at(-1);
  return jump && isSameStage(jump.at, run) ? jump : null;
}

const canStep = (run, stages, by) => Boolean(jumpFrom(run, by)) || run.position + by in stages;

// The changes that Undo (-1) or Redo (1) makes.
function stepped(run, stages, by) {
  const jump = jumpFrom(run, by);
  if (!jump) return run.position + by in stages && { position: run.position + by, pair: [] };
  const { past, future } = journalOf(run);
  (by < 0 ? past : future).pop();
  (by < 0 ? future : past).push({ at: jump.to, to: runOf(run) });
  return { ...jump.to, pair: [] };
}

// The user moves on from `checked`, which has dropped the merges that were made on another start.
function shelveIfDropped(checked) {
  if (setup.basis !== checked.basis && setup.kept.length) journalOf(setup).shelved = runOf(setup);
}

// The run that was shelved for this start, if the start has just come back.
function unshelved(checked) {
  const journal = journalOf(checked);
  const run = setup.basis !== checked.basis && journal.shelved;
  if (!run) return null;
  shelveIfDropped(checked);
  journal.shelved = null;
  return run;
}
