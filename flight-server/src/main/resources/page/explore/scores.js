// The named scores that can rank what a path reaches, and their SQL. A question is
// {path, seeds, score, weight, targets, filters, excluded}, of which the last are ids left unranked.
import { condition } from "../restrictions.js";
import { among, isNumeric, literal, name } from "../sql.js";
import { isMirror, returns } from "./paths.js";

const HUB_DAMPING = 0.4;
const MOST_REASONS = 10;
const MOST_WEIGHTS = 100;
// The product of four of these, summed over any number of paths, is still a double.
const HEAVIEST = 1e50;

const similar = (id, label, about, weighs = true) => ({
  id,
  label,
  about,
  weighs,
  call: "similar",
});
const walk = (id, label, about, damping) => ({
  id,
  label,
  about,
  damping,
  weighs: true,
  call: "walk",
});

// The first that suits a path is its default.
const SCORES = [
  similar("cosine", "Cosine", "what two share, against how much each has"),
  similar("tfidf", "TF-IDF cosine", "the cosine, where rare things count for more"),
  similar("bm25", "BM25", "rare things count for more, and repeats for less"),
  similar("jaccard", "Jaccard", "what two share, out of all that either has", false),
  similar("dice", "Dice", "what two share, against their mean size", false),
  similar("overlap", "Overlap", "what two share, out of what the smaller has", false),
  similar("adamic_adar", "Adamic–Adar", "what two share, with hubs counting for less", false),
  similar("rp3beta", "RP3beta", "a random walk that holds back popular targets"),
  similar("llr", "Log-likelihood ratio", "how far beyond chance the sharing is", false),
  walk("walk", "Damped paths", "those through hubs count for less", HUB_DAMPING),
  walk("paths", "Number of paths", "the plain count, which favours hubs", 0),
  {
    id: "pagerank",
    label: "PageRank",
    about: "where a walker stays who repeats the path, and keeps starting again",
    weighs: true,
    call: "pagerank",
  },
];

export function scoresFor(store, path) {
  const suits = { similar: isMirror(path), walk: true, pagerank: returns(store, path) };
  return SCORES.filter((score) => suits[score.call]);
}

async function weightsIn(store, table, signal) {
  const numbers = (await store.columns(table, signal))
    .filter((column) => isNumeric(column.type) && !store.isLinked(table, column.name))
    .slice(0, MOST_WEIGHTS);
  if (numbers.length === 0) return [];
  const ends = numbers.map((column) => `MIN(${name(column.name)}), MAX(${name(column.name)})`);
  const [row] = await store.rows(`SELECT ${ends.join(", ")} FROM ${name(table)}`, signal);
  const fits = (least, most) => Number(least) >= 0 && Number(most) > 0 && Number(most) <= HEAVIEST;
  return numbers.filter((_, at) => fits(row[2 * at], row[2 * at + 1]));
}

/** The columns that can weigh a path: numbers that are no ids, and neither negative nor infinite. */
export async function weightsFor(store, path, signal) {
  const weights = [];
  for (const table of new Set(path.map((hop) => hop.table))) {
    const ends = path.filter((hop) => hop.table === table).flatMap((hop) => [hop.from, hop.to]);
    const columns = await store.once(["weights", table], () => weightsIn(store, table, signal));
    for (const column of columns.filter((each) => !ends.some((end) => end.name === each.name)))
      weights.push({ table, column: column.name, id: JSON.stringify([table, column.name]) });
  }
  return weights;
}

function callOf({ path, seeds, score, weight }, explains) {
  const hop = ({ table, from, to }) => {
    const columns = [from.name, to.name, ...(weight?.table === table ? [weight.column] : [])];
    return `${name(table)}(${columns.map(name).join(", ")})`;
  };
  const parts = {
    similar: [hop(path[0]), `score := '${score.id}'`],
    walk: [...path.map(hop), `damping := ${score.damping}`],
    pagerank: [
      ...path.map(hop),
      `seeds := [${seeds.map((id) => seedSql(id, path[0].from.type)).join(", ")}]`,
    ],
  }[score.call];
  return explains
    ? `why_${score.call}(${parts.join(", ")}, k := ${MOST_REASONS})`
    : `${score.call}(${parts.join(", ")})`;
}

/** In a list, a text has no column beside it whose type it could take. */
function seedSql(id, type) {
  const given = literal(id, type);
  return type !== "TEXT" && given.startsWith("'") ? `CAST(${given} AS ${type})` : given;
}

/** Of some seeds, those with a row that PageRank can follow. It refuses any other. */
export async function walkingSeeds(store, { path: [hop], seeds, weight }, signal) {
  const from = name(hop.from.name);
  const needed = [hop.to.name, ...(weight?.table === hop.table ? [weight.column] : [])];
  const tests = [
    among(from, seeds, hop.from.type),
    ...needed.map((it) => `${name(it)} IS NOT NULL`),
  ];
  const sql = `SELECT DISTINCT ${from} FROM ${name(hop.table)} WHERE ${tests.join(" AND ")} ORDER BY 1`;
  return (await store.rows(sql, signal)).map(([id]) => id);
}

/** A negated filter only takes targets away, so it keeps those that their table has no row for. */
function filterTests(id, targets, filters) {
  const key = name(targets.key.name);
  const passing = (tests) =>
    `(SELECT ${key} FROM ${name(targets.table)} WHERE ${tests.join(" AND ")})`;
  const wanted = filters.filter((each) => !each.not).map(condition);
  const unwanted = filters.filter((each) => each.not).map((it) => condition({ ...it, not: false }));
  return [
    ...(wanted.length > 0 ? [`${id} IN ${passing(wanted)}`] : []),
    ...unwanted.map((test) => `${id} NOT IN ${passing([test, `${key} IS NOT NULL`])}`),
  ];
}

/** Gives the best targets' id, name and score. The scores from several seeds add up. */
export function rankingSql(question, limit) {
  const { path, seeds, score, targets, filters, excluded } = question;
  const type = path[0].from.type;
  const [key, home] = [name(targets.key.name), name(targets.table)];
  const id = score.call === "pagerank" ? "node" : "target";
  const tests = [
    id === "target" ? among("source", seeds, type) : "score > 0",
    excluded.length > 0 && `${id} NOT IN (${excluded.map((it) => literal(it, type)).join(", ")})`,
    ...filterTests(id, targets, filters),
  ];
  const sums = id === "target" && seeds.length > 1;
  const best = [
    `SELECT ${id} AS id, ${sums ? "SUM(score) AS score" : "score"}`,
    `FROM ${callOf(question, false)}`,
    `WHERE ${tests.filter(Boolean).join(" AND ")}`,
    `${sums ? "GROUP BY 1 " : ""}ORDER BY 2 DESC, 1 LIMIT ${limit}`,
  ];
  if (targets.label === targets.key) return best.join("\n");
  return [
    `SELECT best.id, MIN(named.${name(targets.label.name)}) AS name, best.score FROM (`,
    ...best.map((line) => `  ${line}`),
    `) best LEFT JOIN ${home} named ON named.${key} = best.id`,
    "GROUP BY best.id, best.score ORDER BY 3 DESC, 1",
  ].join("\n");
}

/** Gives source, target, each stop on the way, paths and score. Null stops stand for the rest. */
export function reasonsSql(question, target) {
  const { path, seeds } = question;
  return `FROM ${callOf(question, true)} WHERE ${among("source", seeds, path[0].from.type)} AND ${among("target", [target], path.at(-1).to.type)} ORDER BY score DESC, 1, 3`;
}
