// What the bars measure: the number of rows, or an aggregate of a column.
import { Missing, settle } from "../address.js";
import { isNested, isNumeric, name } from "../sql.js";

const numbers = (column) => isNumeric(column.type);

export const COUNT = { label: "Rows", sql: "COUNT(*)", isCount: true };

export const MEASURES = [
  { id: "count", label: "Rows" },
  { id: "sum", label: "Sum", call: "SUM(", suits: numbers },
  { id: "avg", label: "Mean", call: "AVG(", suits: numbers },
  { id: "median", label: "Median", call: "MEDIAN(", suits: numbers },
  { id: "min", label: "Least", call: "MIN(", suits: numbers },
  { id: "max", label: "Greatest", call: "MAX(", suits: numbers },
  {
    id: "distinct",
    label: "Distinct values",
    call: "COUNT(DISTINCT ",
    suits: (column) => !isNested(column.type),
  },
];

export function measureIn(state) {
  const id = settle(state, "measure", "count");
  const found = MEASURES.find((each) => each.id === id);
  if (!found) throw new Missing(`There is no measure ${id}.`);
  return found;
}

/** Its `sql` gives the number of rows first and the measure last, which may be one column. */
export function measureOf(kind, state, table, columns) {
  if (!kind.call) return COUNT;
  const wanted = settle(state, "of", columns.find(kind.suits)?.name);
  const column = columns.find((each) => each.name === wanted && kind.suits(each));
  if (!column)
    throw new Missing(
      `${table} has no column ${wanted === null ? "" : `${wanted} `}that suits this measure.`,
    );
  return {
    label: `${kind.label} of ${column.name}`,
    sql: `COUNT(*), ${kind.call}${name(column.name)})`,
  };
}
