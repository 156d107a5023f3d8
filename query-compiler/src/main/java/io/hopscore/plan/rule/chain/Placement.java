package io.hopscore.plan.rule.chain;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Chain;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.rule.AtomGroups;
import io.hopscore.plan.rule.Dependencies;
import io.hopscore.plan.rule.Subplans;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Gives each filter, lookup, branch and factor of a {@link RoutedJoin} its {@link Place}, or else
 * leaves it for after the sums. It throws {@link NotAChain} at one that has no place.
 */
final class Placement implements Terms.Scope {
  private static final int MOST_TERMS = 16;

  /** A condition that the variable at a position compares so with an earlier one. */
  private record Comparison(int position, Chain.Order order, int earlier) {}

  final Map<Place, Contents> places = new LinkedHashMap<>();

  /** What is applied to the sums, as an ordinary join. */
  final Contents after = new Contents();

  final ListMultimap<Integer, Expr.Param> excluded = ArrayListMultimap.create();
  final ListMultimap<Integer, Chain.Order> toSource = ArrayListMultimap.create();

  /** The positions whose entities must differ from those two hops before. */
  final BitSet neverReturns = new BitSet();

  final List<Chain.Sum> sums = new ArrayList<>();

  private final RoutedJoin join;
  private final int target;
  private final List<List<Expr>> terms = new ArrayList<>();
  private boolean bySource;

  Placement(RoutedJoin join) {
    this.join = join;
    this.target = join.route().links().size();
    this.bySource = join.route().bySource();
    List<Expr> keys = join.output().columns();
    if (join.readsBranch(join.closure(new BitSet(), keys))
        || join.roots(new BitSet(), keys).stream()
            .anyMatch(
                root -> join.position(root) != target && (join.position(root) != 0 || !bySource))) {
      throw new NotAChain("it groups by values from more than the two ends of its path");
    }
    List<Comparison> comparisons = new ArrayList<>();
    join.filters().forEach(filter -> placeFilter(filter, comparisons));
    join.branches().forEach(this::placeBranch);
    BitSet later = join.closure(after.atoms, JoinGraph.concat(keys, after.filters));
    join.requiredLookups().stream()
        .filter(atom -> !later.get(atom) || !mayComeAfter(atom))
        .forEach(atom -> contents(AtomGroups.only(atom), List.of()).atoms.set(atom));
    placeComparisons(comparisons);
    join.output().aggregates().forEach(this::placeAggregate);
  }

  /** Whether each source needs sums of its own: to be grouped by, or to be compared with. */
  boolean bySource() {
    return bySource;
  }

  /** A chain has at least one term, which shows where its paths lead. */
  int terms() {
    return Math.max(1, terms.size());
  }

  @Override
  public boolean isSimple(Expr expr) {
    Place place = Place.of(join, expr);
    return switch (place.kind()) {
      case CONSTANT -> true;
      case ENTITY, MEASURE -> !place.varies();
      case EDGE, ENDS, APART -> false;
    };
  }

  @Override
  public boolean isLocal(Expr expr) {
    return Place.of(join, expr).isLocal();
  }

  @Override
  public boolean isNullable(Expr expr) {
    return Dependencies.isNullable(expr, join::isNullable);
  }

  /**
   * A lookup that narrows the sources saves their hops, so it comes first even if it is read later.
   */
  private boolean mayComeAfter(int lookup) {
    Place place = Place.of(join, AtomGroups.only(lookup), List.of());
    return place.kind() != Place.Kind.ENTITY || place.position() == target || !place.varies();
  }

  private void placeFilter(Expr filter, List<Comparison> comparisons) {
    boolean negated = filter.is(Operator.Form.NOT);
    Expr test = negated ? filter.arg(0) : filter;
    Expr.Ref pinned = Subplans.pinnedColumn(test);
    Comparison comparison = comparison(test, negated);
    if (negated
        && test.is(Operator.Form.IS_NULL)
        && join.position(test.arg(0)) >= 0
        && !isNullable(test.arg(0))) {
      return;
    }
    if (negated && pinned != null && join.position(pinned) >= 0) {
      excluded.put(join.position(pinned), Subplans.pinnedValue(test));
    } else if (comparison != null) {
      comparisons.add(comparison);
    } else {
      contents(new BitSet(), List.of(filter)).filters.add(filter);
    }
  }

  private @Nullable Comparison comparison(Expr test, boolean negated) {
    if (!test.is(Operator.Form.LESS) && !(negated && test.is(Operator.Form.EQUAL))) {
      return null;
    }
    int left = join.position(test.arg(0));
    int right = join.position(test.arg(1));
    Chain.Order order =
        test.is(Operator.Form.EQUAL)
            ? Chain.Order.DIFFERENT
            : negated ? Chain.Order.AT_LEAST : Chain.Order.LESS;
    if (Math.min(left, right) < 0 || Math.abs(left - right) < 2) {
      return null;
    }
    return left > right
        ? new Comparison(left, order, right)
        : new Comparison(right, order.swapped(), left);
  }

  private void placeComparisons(List<Comparison> comparisons) {
    for (Comparison each : comparisons) {
      boolean overlaps =
          comparisons.stream().anyMatch(other -> other.position == 3 && other.earlier == 1);
      bySource |=
          each.earlier == 0
              && (each.position > 2 || each.order != Chain.Order.DIFFERENT || overlaps);
    }
    for (Comparison each : comparisons) {
      if (each.earlier == 0 && bySource) {
        toSource.put(each.position, each.order);
      } else if (each.order == Chain.Order.DIFFERENT
          && each.position - each.earlier == 2
          && !neverReturns.get(each.position - 1)
          && !neverReturns.get(each.position + 1)) {
        neverReturns.set(each.position);
      } else {
        throw new NotAChain(
            "a comparison between two hops is with neither the source nor the entity that the path just came from");
      }
    }
  }

  private void placeBranch(RoutedJoin.Branch branch) {
    Place place = Place.of(join, branch.atoms(), List.of());
    if (onlyTests(branch) || place.kind() == Place.Kind.ENDS) {
      boolean oneInner =
          branch.atoms().cardinality() == 1
              && join.atom(branch.atoms().nextSetBit(0)).role() == Atom.Role.INNER;
      if (!onlyTests(branch) && (!oneInner || pairs() != null)) {
        throw new NotAChain("its joins form a cycle");
      }
      contents(branch.atoms(), List.of()).atoms.or(branch.atoms());
    } else {
      at(place).atoms.or(branch.atoms());
    }
  }

  /** The branch that is joined to the sums and may repeat them, if there is one. */
  RoutedJoin.@Nullable Branch pairs() {
    return join.branches().stream()
        .filter(branch -> branch.atoms().intersects(after.atoms) && !onlyTests(branch))
        .findFirst()
        .orElse(null);
  }

  private boolean onlyTests(RoutedJoin.Branch branch) {
    return branch.atoms().stream()
        .mapToObj(atom -> join.atom(atom).role())
        .allMatch(role -> role == Atom.Role.SEMI || role == Atom.Role.ANTI);
  }

  /**
   * Where a test belongs. One of the targets that varies is made only of those that are reached.
   */
  private Contents contents(BitSet atoms, List<Expr> exprs) {
    Place place = Place.of(join, atoms, exprs);
    bySource |= place.kind() == Place.Kind.ENDS;
    boolean comesAfter =
        place.kind() == Place.Kind.ENDS
            || place.kind() == Place.Kind.CONSTANT
            || (place.kind() == Place.Kind.ENTITY && place.position() == target && place.varies());
    return comesAfter ? after : at(place);
  }

  private Contents at(Place place) {
    if (!place.isLocal()) {
      throw new NotAChain("a condition ties together values from different hops");
    }
    return places.computeIfAbsent(place, key -> new Contents());
  }

  private void placeAggregate(Aggregate aggregate) {
    Terms split = new Terms(this);
    Expr argument = aggregate.argument();
    boolean mayBeNull = aggregate.kind() == Aggregate.Kind.SUM && isNullable(argument);
    sums.add(
        new Chain.Sum(
            aggregate.type(),
            numbered(
                aggregate.kind() == Aggregate.Kind.COUNT
                    ? split.ofPresence(argument)
                    : split.of(argument)),
            mayBeNull ? numbered(split.ofPresence(argument)) : null));
  }

  private List<Integer> numbered(List<List<Expr>> products) {
    for (List<Expr> product : products) {
      if (!terms.contains(product)) {
        product.forEach(factor -> placeFactor(factor, terms.size()));
        terms.add(product);
      }
    }
    if (terms.size() > MOST_TERMS) {
      throw new NotAChain("its aggregates have more than " + MOST_TERMS + " products");
    }
    return products.stream().map(terms::indexOf).toList();
  }

  /** A branch multiplies the paths, so it must be joined in one place, with all its factors. */
  private void placeFactor(Expr factor, int term) {
    Contents contents = at(Place.of(join, factor));
    BitSet read = join.closure(new BitSet(), List.of(factor));
    if (join.branches().stream()
        .anyMatch(
            branch ->
                branch.atoms().intersects(read) && !branch.atoms().intersects(contents.atoms))) {
      throw new NotAChain("a factor combines values from different hops");
    }
    contents.addFactor(term, factor);
  }
}
