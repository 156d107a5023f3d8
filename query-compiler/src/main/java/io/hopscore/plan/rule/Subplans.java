package io.hopscore.plan.rule;

import com.google.common.collect.Iterables;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Tells the parts of a query that depend on its source from those that can be kept for later ones.
 *
 * <p>Every literal is a parameter, so the source is known by its use: it is a value that picks a
 * few rows by a column with many values, as {@code gene = 672} does and {@code ontology = 'BP'}
 * does not. Rows that come with the query are sources too.
 */
public final class Subplans {
  /** The rules leave larger joins as they are, since their searches grow faster than the atoms. */
  public static final int MOST_ATOMS = 40;

  private static final int MOST_VALUES_OF_A_CATEGORY = 32;
  private static final double UNKNOWN_ROWS = 1000;

  private final Facts facts;
  private final Dependencies dependencies;
  private final Set<Integer> sourceSlots = new HashSet<>();

  Subplans(Plan query, Facts facts) {
    this.facts = facts;
    this.dependencies = new Dependencies(facts);
    query.nodes().forEach(this::findSources);
  }

  public Facts facts() {
    return facts;
  }

  public Dependencies dependencies() {
    return dependencies;
  }

  /** The column of a condition such as {@code gene = ?} or {@code gene IN ?}, or null. */
  public static Expr.@Nullable Ref pinnedColumn(Expr condition) {
    for (int side = 0;
        side < 2 && (condition.is(Operator.Form.EQUAL) || condition.is(Operator.Form.IN));
        side++) {
      if (condition.arg(side) instanceof Expr.Ref column
          && condition.arg(1 - side) instanceof Expr.Param) {
        return column;
      }
    }
    return null;
  }

  /** The parameter of such a condition. */
  public static Expr.Param pinnedValue(Expr condition) {
    return (Expr.Param) condition.arg(condition.arg(0) instanceof Expr.Param ? 0 : 1);
  }

  /** Whether a condition lets a few values of one column pass, which constants give. */
  public static boolean picksValues(Expr condition) {
    if (condition.is(Operator.Form.OR)) {
      return condition.refs().size() == 1
          && ((Expr.Call) condition).args().stream().allMatch(Subplans::picksValues);
    }
    return (condition.is(Operator.Form.EQUAL) || condition.is(Operator.Form.IN))
        && IntStream.range(0, 2)
            .anyMatch(
                side ->
                    condition.arg(side) instanceof Expr.Ref
                        && condition.arg(1 - side).isConstant());
  }

  public boolean readsSource(Expr expr) {
    return expr.anyLeaf(
        leaf -> leaf instanceof Expr.Param param && sourceSlots.contains(param.slot()));
  }

  public boolean dependsOnSource(Plan plan) {
    return plan instanceof Plan.Values
        || plan instanceof Plan.Called
        || plan instanceof Plan.Held
        || (plan instanceof Plan.Scan scan && facts.isInput(scan.table()))
        || plan.exprs().stream().anyMatch(this::readsSource)
        || plan.inputs().stream().anyMatch(this::dependsOnSource);
  }

  /** Whether computing all of a plan once is like building an index: affordable, and reusable. */
  public boolean canBeKept(Plan plan) {
    return !dependsOnSource(plan) && isLinear(plan) && rows(plan) <= facts.mostKeptRows();
  }

  /** Whether a plan's work follows the size of its tables, and not the paths through them. */
  boolean isLinear(Plan plan) {
    if (plan instanceof Plan.Select select) {
      if (!select.atoms().isEmpty() && dependencies.driver(select) < 0) {
        return false;
      }
    } else if (!(plan instanceof Plan.Scan
        || plan instanceof Plan.Kept
        || (plan instanceof Plan.Unnest unnest && !unnest.items().isEmpty())
        || plan instanceof Plan.Union
        || plan instanceof Plan.Sort
        || plan instanceof Plan.Window)) {
      return false;
    }
    return plan.inputs().stream().allMatch(this::isLinear);
  }

  /** At least the rows of a linear plan, and a guess for any other. */
  public double rows(Plan plan) {
    if (plan instanceof Plan.Scan scan) {
      return facts.rows(scan.table());
    } else if (plan instanceof Plan.Union) {
      return plan.inputs().stream().mapToDouble(this::rows).sum();
    } else if (plan instanceof Plan.Unnest unnest) {
      return rows(unnest.input()) * Plan.Unnest.USUAL_ITEMS;
    }
    double rows = plan.inputs().stream().mapToDouble(this::rows).max().orElse(UNKNOWN_ROWS);
    if (plan instanceof Plan.Select select && select.output().mode() != Output.Mode.ROWS) {
      double groups = 1;
      for (int key = 0; key < select.output().columns().size(); key++) {
        groups *= distinct(plan, key, rows) + 1;
      }
      return Math.min(rows, groups);
    }
    return rows;
  }

  /** About the number of values in a column; or, if nothing is known of it, {@code otherwise}. */
  public double distinct(Plan plan, int column, double otherwise) {
    if (isItem(plan, column)) {
      return rows(plan.inputs().get(0));
    }
    return dependencies
        .origin(plan, column)
        .map(origin -> facts.distinct(origin.table(), origin.column()))
        .orElse(otherwise);
  }

  /** Whether a column has the items of a list. Nothing finds those but an index on all of them. */
  static boolean isItem(Plan plan, int column) {
    return plan instanceof Plan.Unnest unnest && column > unnest.kept();
  }

  private void findSources(Plan node) {
    if (node instanceof Plan.Lateral lateral) {
      lateral.slots().forEach(sourceSlots::add);
    } else if (node instanceof Plan.Intersection intersection) {
      intersection.fragments().forEach(fragment -> sourceSlots.add(fragment.value().slot()));
    } else if (node instanceof Plan.Select select) {
      for (Expr condition : select.exprs()) {
        Expr.Ref column =
            picksValues(condition) ? Iterables.getOnlyElement(condition.refs()) : null;
        if (column != null
            && distinct(select.atoms().get(column.atom()).source(), column.column(), 0)
                > MOST_VALUES_OF_A_CATEGORY) {
          condition.addSlotsTo(sourceSlots);
        }
      }
    }
  }
}
