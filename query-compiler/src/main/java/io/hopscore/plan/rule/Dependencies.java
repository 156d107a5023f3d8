package io.hopscore.plan.rule;

import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What is known of a plan's columns: which determine a row, and which may be null. */
public final class Dependencies {
  private final Facts facts;
  // A question about a plan asks several about each of its inputs, so the answers are remembered.
  private final IdentityHashMap<Plan, Integer> drivers = new IdentityHashMap<>();
  private final IdentityHashMap<Plan, Map<Integer, Boolean>> nullable = new IdentityHashMap<>();

  Dependencies(Facts facts) {
    this.facts = facts;
  }

  /** A column of a stored table. */
  public record Origin(String table, int column) {}

  /** Whether no two of a plan's rows agree on all these columns. */
  public boolean isUnique(Plan plan, Set<Integer> columns) {
    if (plan instanceof Plan.Scan scan) {
      return !columns.isEmpty() && facts.isUnique(scan.table(), columns);
    } else if (plan.key().filter(columns::containsAll).isPresent()) {
      return true;
    } else if (plan instanceof Plan.Kept kept) {
      return isUnique(kept.input(), columns);
    }
    if (!(plan instanceof Plan.Select select) || select.output().mode() != Output.Mode.ROWS) {
      return false;
    }
    int driver = driver(select);
    Set<Integer> inside = new HashSet<>();
    for (int column : columns) {
      if (select.output().columns().get(column) instanceof Expr.Ref ref && ref.atom() == driver) {
        inside.add(ref.column());
      }
    }
    return driver >= 0 && isUnique(select.atoms().get(driver).source(), inside);
  }

  /**
   * The equalities by which an atom is a lookup, which finds one row at most from what is known; or
   * null if it is none. An atom with one row needs no equality.
   */
  public @Nullable List<Expr> lookup(
      Plan source, int atom, List<Expr> conditions, Predicate<Expr.Ref> known) {
    if (isUnique(source, Set.of())) {
      return List.of();
    }
    Map<Integer, Expr> ties = new LinkedHashMap<>();
    for (boolean constant : new boolean[] {false, true}) {
      for (Expr condition : conditions) {
        for (int side = 0; side < 2 && condition.is(Operator.Form.EQUAL); side++) {
          Expr value = condition.arg(1 - side);
          if (condition.arg(side) instanceof Expr.Ref column
              && column.atom() == atom
              && value.isConstant() == constant
              && !value.reads(atom)
              && value.refs().stream().allMatch(known)) {
            ties.putIfAbsent(column.column(), condition);
          }
        }
      }
    }
    for (Map.Entry<Integer, Expr> tie : ties.entrySet()) {
      if (isUnique(source, Set.of(tie.getKey()))) {
        return List.of(tie.getValue());
      }
    }
    return ties.size() > 1 && isUnique(source, ties.keySet()) ? List.copyOf(ties.values()) : null;
  }

  /** An atom each of whose rows is on one path at most, since the others only look up; or -1. */
  public int driver(Plan.Select select) {
    Integer driver = drivers.get(select);
    if (driver == null) {
      driver = findDriver(select);
      drivers.put(select, driver);
    }
    return driver;
  }

  private int findDriver(Plan.Select select) {
    List<Atom> atoms = select.atoms();
    for (int first = 0; first < atoms.size() && atoms.size() <= Subplans.MOST_ATOMS; first++) {
      BitSet known = new BitSet();
      known.set(first, atoms.get(first).role() == Atom.Role.INNER);
      for (int before = 0; before < known.cardinality(); ) {
        before = known.cardinality();
        for (int atom = known.nextClearBit(0);
            atom < atoms.size();
            atom = known.nextClearBit(atom + 1)) {
          Atom next = atoms.get(atom);
          List<Expr> conditions = next.role() == Atom.Role.INNER ? select.filters() : next.on();
          known.set(
              atom,
              !next.mayMultiply()
                  || lookup(next.source(), atom, conditions, ref -> known.get(ref.atom())) != null);
        }
      }
      if (known.cardinality() == atoms.size()) {
        return first;
      }
    }
    return -1;
  }

  /** The stored column that a plan's column has its values from, if it has. */
  public Optional<Origin> origin(Plan plan, int column) {
    if (plan instanceof Plan.Scan scan) {
      return Optional.of(new Origin(scan.table(), column));
    } else if (plan instanceof Plan.Select select) {
      List<Expr> columns = select.output().columns();
      return column < columns.size() && columns.get(column) instanceof Expr.Ref ref
          ? origin(select.atoms().get(ref.atom()).source(), ref.column())
          : Optional.empty();
    }
    return passesOn(plan, column) ? origin(plan.inputs().get(0), column) : Optional.empty();
  }

  public boolean isNullable(Plan plan, int column) {
    return nullable
        .computeIfAbsent(plan, key -> new HashMap<>())
        .computeIfAbsent(column, key -> findNullable(plan, column));
  }

  private boolean findNullable(Plan plan, int column) {
    if (plan instanceof Plan.Scan scan) {
      return facts.hasNulls(scan.table(), column);
    } else if (plan instanceof Plan.Select select) {
      Output output = select.output();
      int keys = output.columns().size();
      Aggregate.Kind kind = column < keys ? null : output.aggregates().get(column - keys).kind();
      return kind != Aggregate.Kind.COUNT
          && kind != Aggregate.Kind.TOTAL
          && (output.mode() == Output.Mode.TOTAL
              || isNullable(output.exprs().get(column), ref -> isNullable(select, ref)));
    } else if (plan instanceof Plan.Union) {
      return plan.inputs().stream().anyMatch(input -> isNullable(input, column));
    }
    return !passesOn(plan, column) || isNullable(plan.inputs().get(0), column);
  }

  public boolean isNullable(Plan.Select select, Expr.Ref column) {
    Atom atom = select.atoms().get(column.atom());
    return atom.role() == Atom.Role.LEFT || isNullable(atom.source(), column.column());
  }

  /** Parameters are taken to have values. A plan that relies on that must check it as it runs. */
  public static boolean isNullable(Expr expr, Predicate<Expr.Ref> columns) {
    if (!(expr instanceof Expr.Call call)) {
      return expr instanceof Expr.Ref ref ? columns.test(ref) : Exprs.isNullLiteral(expr);
    } else if (call.is(Operator.Form.IS_NULL) || call.operator() instanceof Operator.Degree) {
      return false;
    } else if (call.is(Operator.Form.COALESCE)) {
      return call.args().stream().allMatch(arg -> isNullable(arg, columns));
    }
    return call.args().stream()
        .skip(call.is(Operator.Form.IF) ? 1 : 0)
        .anyMatch(arg -> isNullable(arg, columns));
  }

  /** Whether a node has this column of its one input, unchanged. */
  private static boolean passesOn(Plan plan, int column) {
    if (plan instanceof Plan.Unnest unnest) {
      return column < unnest.kept();
    }
    return (plan instanceof Plan.Kept
            || plan instanceof Plan.Sort
            || plan instanceof Plan.Window
            || plan instanceof Plan.Scores)
        && column < plan.inputs().get(0).types().size();
  }
}
