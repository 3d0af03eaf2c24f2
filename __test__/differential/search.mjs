// Runs the cases of a seed, shrinks what it finds, and counts the outcomes.

import { CASES_PER_TABLES, caseOf } from "./cases.mjs";
import { Judge } from "./judge.mjs";
import { reportOf } from "./report.mjs";
import { shrunk } from "./shrink.mjs";
import { FEW_ROWS } from "./tables.mjs";
import { tablesIn } from "./tree.mjs";

const CASE_MILLISECONDS = 5000;
const SHRINK_MILLISECONDS = 30_000;

/** One fault may show in hundreds of cases, so only some are shrunk. A message tells faults apart; "wrong rows" does not. */
const mostShown = (summary) => (summary.startsWith("wrong") ? 40 : 3);

/** Runs `cases` cases from number `first` on, or as many as begin before `deadline`. `log` gets each report. */
export async function search({ seed, first = 0, cases = Infinity, deadline = Infinity, log }) {
  const judge = new Judge();
  const counts = { cases: 0, large: 0, agreed: 0, refused: 0, unanswered: 0, finding: 0, timeout: 0 };
  const shown = new Map();
  try {
    for (let index = first; counts.cases < cases && Date.now() < deadline; index++) {
      if (index % CASES_PER_TABLES === 0) await judge.stop();
      const { trial, verdict } = await judged(judge, seed, index);
      const { outcome, summary, detail } = verdict;
      counts.cases++;
      counts[outcome]++;
      if (tablesIn(trial.query).some(({ size }) => size > FEW_ROWS)) counts.large++;
      if (cases > 1 && (outcome === "agreed" || outcome === "refused")) continue;

      shown.set(summary, (shown.get(summary) ?? 0) + 1);
      log(
        `${outcome}: ${summary ?? detail ?? "no fault"}\n  npm run fuzz -- differential --seed ${seed} --case ${index}`,
      );
      if (outcome === "finding" && shown.get(summary) <= mostShown(summary))
        log(`\n${await smallestReport(judge, trial, verdict)}\n`);
      else if (cases === 1) log(`\n${reportOf(trial, { summary: outcome, detail })}\n`);
    }
  } finally {
    await judge.stop();
  }
  return counts;
}

/** A third of random queries have no rows, which hides most faults. Such a case gets a second query if the first passes. */
async function judged(judge, seed, index, draw = 0) {
  const trial = caseOf(seed, index, draw);
  const verdict = await judge.verdictOf(trial, CASE_MILLISECONDS);
  return verdict.isEmpty && draw === 0 ? judged(judge, seed, index, 1) : { trial, verdict };
}

async function smallestReport(judge, trial, first) {
  const deadline = Date.now() + SHRINK_MILLISECONDS;
  let last = first;
  const smallest = await shrunk(trial, async (candidate) => {
    if (Date.now() > deadline) return false;
    const verdict = await judge.verdictOf(candidate, CASE_MILLISECONDS);
    if (verdict.summary === first.summary) last = verdict;
    return verdict === last;
  });
  return reportOf(smallest, last);
}

export const summaryOf = ({ cases, large, agreed, refused, unanswered, finding, timeout }) =>
  `${cases} cases, ${large} above ${FEW_ROWS} rows: ${agreed} agreed, ${refused} refused by both, ` +
  `${unanswered} unanswered by DuckDB, ${finding} findings, ${timeout} time-outs`;
