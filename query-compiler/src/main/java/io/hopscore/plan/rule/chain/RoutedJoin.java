package io.hopscore.plan.rule.chain;

import static java.util.Objects.requireNonNull;

import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.rule.AtomGroups;
import io.hopscore.plan.rule.Subplans;
import io.hopscore.plan.rule.Variables;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A join as seen along a {@link Route}. Each variable of the route has a column of its own here,
 * which all expressions use. Every atom off the route is a <em>lookup</em>, which finds one row by
 * what the path has, or is in a <em>branch</em>, which may find any number.
 */
final class RoutedJoin {
  /** Atoms that hang off the route together, with the filters that read them. */
  record Branch(BitSet atoms, List<Expr> filters) {}

  private final Route route;
  private final Subplans subplans;
  // The atoms from this one on stand for the route's variables.
  private final int firstVariable;
  private final List<Expr> variables = new ArrayList<>();
  private final @Nullable Expr pin;
  private final Plan.Select select;
  private final BitSet onRoute = new BitSet();
  private final BitSet offRoute = new BitSet();
  private final List<Expr> filters;
  // For each lookup, the conditions that find its row.
  private final Map<Integer, List<Expr>> lookups = new LinkedHashMap<>();
  private final List<Branch> branches = new ArrayList<>();

  RoutedJoin(Plan.Select join, Route route, Subplans subplans) {
    this.route = route;
    this.subplans = subplans;
    this.firstVariable = join.atoms().size();
    route.links().forEach(link -> onRoute.set(link.atom()));
    offRoute.set(0, firstVariable);
    offRoute.andNot(onRoute);
    Variables equal = new Variables(join);
    this.pin = equal.pin(equal.of(route.column(0)));
    this.select = withVariables(join, equal);
    this.filters = new ArrayList<>(select.filters());
    findLookups();
    findBranches();
  }

  Route route() {
    return route;
  }

  Atom atom(int atom) {
    return select.atoms().get(atom);
  }

  Output output() {
    return select.output();
  }

  /** The filters that are neither a lookup's key nor a branch's. */
  List<Expr> filters() {
    return filters;
  }

  List<Branch> branches() {
    return branches;
  }

  /** The lookups that drop a path if they find no row. */
  List<Integer> requiredLookups() {
    return lookups.keySet().stream().filter(atom -> atom(atom).role() == Atom.Role.INNER).toList();
  }

  Expr.@Nullable Param sources() {
    return pin == null ? null : Subplans.pinnedValue(pin);
  }

  /** The variable at a position of the route. A source with one value is that parameter. */
  Expr variable(int position) {
    return variables.get(position);
  }

  /** The position of the variable that an expression is, or -1. */
  int position(Expr expr) {
    return expr instanceof Expr.Ref ref && ref.atom() >= firstVariable
        ? ref.atom() - firstVariable
        : -1;
  }

  /** Some atoms, and the lookups and branches that those and some expressions need. */
  BitSet closure(BitSet atoms, List<Expr> exprs) {
    BitSet needed = (BitSet) atoms.clone();
    needed.or(AtomGroups.readBy(exprs));
    needed.and(offRoute);
    for (int before = -1; before < needed.cardinality(); ) {
      before = needed.cardinality();
      branches.stream().map(Branch::atoms).filter(needed::intersects).forEach(needed::or);
      needed.or(AtomGroups.readBy(conditions(needed)));
      needed.and(offRoute);
    }
    return needed;
  }

  /** The variables, and the other columns of the route's atoms, that all of that depends on. */
  Set<Expr.Ref> roots(BitSet atoms, List<Expr> exprs) {
    Set<Expr.Ref> roots = new LinkedHashSet<>();
    JoinGraph.concat(exprs, conditions(closure(atoms, exprs)))
        .forEach(expr -> expr.addRefsTo(roots));
    roots.removeIf(ref -> ref.atom() < firstVariable && !onRoute.get(ref.atom()));
    return roots;
  }

  boolean dependsOnSource(BitSet atoms, List<Expr> exprs) {
    BitSet needed = closure(atoms, exprs);
    return JoinGraph.concat(exprs, conditions(needed)).stream().anyMatch(subplans::readsSource)
        || needed.stream().anyMatch(atom -> subplans.dependsOnSource(atom(atom).source()));
  }

  /** Whether an atom is a branch by itself, with no filters. */
  boolean isBranchAlone(int atom) {
    return branches.contains(new Branch(AtomGroups.only(atom), List.of()));
  }

  boolean readsBranch(BitSet atoms) {
    return branches.stream().anyMatch(branch -> branch.atoms.intersects(atoms));
  }

  boolean isNullable(Expr.Ref column) {
    int position = position(column);
    if (position > 0 && position < route.links().size()) {
      return false;
    }
    return subplans
        .dependencies()
        .isNullable(select, position < 0 ? column : route.column(position));
  }

  /** The filters that belong to some atoms, which an inner join of them must have. */
  List<Expr> filtersOf(BitSet atoms) {
    List<Expr> own = new ArrayList<>();
    lookups.forEach((atom, ties) -> own.addAll(atoms.get(atom) ? ties : List.of()));
    branches.forEach(
        branch -> own.addAll(branch.atoms.intersects(atoms) ? branch.filters : List.of()));
    return own;
  }

  /** A number that no atom or variable has, for the first atom of a {@link #subplan}. */
  int headAtom() {
    return firstVariable + variables.size();
  }

  /**
   * The join of some atoms, with all that they, some filters and an output need.
   *
   * @param head if not null, one more atom, which comes first
   * @param roots where the join finds each variable or column of the route that it reads
   */
  Plan.Select subplan(
      @Nullable Plan head,
      Map<Expr, Expr> roots,
      BitSet atoms,
      List<Expr> conditions,
      Output output) {
    BitSet needed = closure(atoms, JoinGraph.concat(conditions, output.exprs()));
    List<Expr> all = JoinGraph.concat(filtersOf(needed), conditions);
    BitSet routeAtoms = (BitSet) atoms.clone();
    routeAtoms.and(onRoute);
    List<Integer> chosen = new ArrayList<>(head == null ? List.of() : List.of(headAtom()));
    IntStream.concat(routeAtoms.stream(), needed.stream()).forEach(chosen::add);
    List<Atom> numbered = new ArrayList<>(select.atoms());
    numbered.addAll(
        Collections.nCopies(variables.size() + 1, head == null ? atom(0) : Atom.inner(head)));
    Plan.Select placed =
        new Plan.Select(numbered, all, output).replace(leaf -> roots.getOrDefault(leaf, leaf));
    return AtomGroups.joinOf(
        placed.atoms(),
        chosen,
        placed.filters().stream().map(RoutedJoin::withoutSelfEquality).toList(),
        placed.output());
  }

  /** All of the join, with its paths grouped by some of the route's variables. */
  Plan.Select groupedBy(List<Expr> keys, @Nullable Branch tested) {
    Map<Expr, Expr> columns = new HashMap<>();
    List<Expr> conditions = new ArrayList<>(filters);
    for (int position = 0; position < variables.size(); position++) {
      if (variable(position) instanceof Expr.Ref) {
        columns.put(variable(position), route.column(position));
      }
      if (position > 0 && position < route.links().size()) {
        conditions.add(Exprs.equal(route.column(position), route.links().get(position).from()));
      }
    }
    if (pin != null) {
      conditions.add(pin.replace(leaf -> leaf instanceof Expr.Ref ? route.column(0) : leaf));
    }
    List<Atom> atoms = new ArrayList<>(select.atoms());
    BitSet others = new BitSet();
    others.set(0, firstVariable);
    if (tested != null) {
      int atom = tested.atoms.nextSetBit(0);
      atoms.set(atom, new Atom(atom(atom).source(), Atom.Role.SEMI, tested.filters));
      others.clear(atom);
    }
    return new Plan.Select(
            atoms,
            JoinGraph.concat(filtersOf(others), conditions),
            Output.groups(keys, output().aggregates()))
        .replace(leaf -> columns.getOrDefault(leaf, leaf));
  }

  private List<Expr> conditions(BitSet atoms) {
    List<Expr> conditions = filtersOf(atoms);
    atoms.stream().forEach(atom -> conditions.addAll(atom(atom).on()));
    return conditions;
  }

  private Plan.Select withVariables(Plan.Select join, Variables equal) {
    Map<Expr, Expr> renamed = new HashMap<>();
    List<Expr> ties = new ArrayList<>();
    for (int position = 0; position <= route.links().size(); position++) {
      Expr.Ref column = route.column(position);
      boolean isConstant = position == 0 && pin != null && pin.is(Operator.Form.EQUAL);
      Expr variable =
          isConstant
              ? requireNonNull(sources())
              : new Expr.Ref(firstVariable + position, 0, column.type());
      variables.add(variable);
      Expr.Ref onwards =
          position < route.links().size() ? route.links().get(position).from() : column;
      for (Expr.Ref member : equal.of(column)) {
        renamed.put(member, variable);
        if (!member.equals(column) && !member.equals(onwards)) {
          ties.add(Exprs.equal(member, variable));
        }
      }
    }
    List<Expr> others =
        join.filters().stream()
            .filter(
                filter ->
                    !filter.equals(pin)
                        && !(equal.isTie(filter) && renamed.containsKey(filter.arg(0))))
            .toList();
    Plan.Select rest =
        new Plan.Select(join.atoms(), others, join.output())
            .replace(leaf -> renamed.getOrDefault(leaf, leaf));
    return new Plan.Select(rest.atoms(), JoinGraph.concat(ties, rest.filters()), rest.output());
  }

  private void findLookups() {
    Predicate<Expr.Ref> known =
        ref ->
            ref.atom() >= firstVariable
                || onRoute.get(ref.atom())
                || lookups.containsKey(ref.atom());
    for (int before = -1; before < lookups.size(); ) {
      before = lookups.size();
      for (int i = onRoute.nextClearBit(0); i < firstVariable; i = onRoute.nextClearBit(i + 1)) {
        int position = i;
        Atom atom = atom(position);
        boolean inner = atom.role() == Atom.Role.INNER;
        boolean mayLookUp =
            !lookups.containsKey(position)
                && (inner || atom.role() == Atom.Role.LEFT)
                && atom.on().stream()
                    .flatMap(term -> term.refs().stream())
                    .allMatch(ref -> ref.atom() == position || known.test(ref));
        List<Expr> ties =
            mayLookUp
                ? subplans
                    .dependencies()
                    .lookup(atom.source(), position, inner ? filters : atom.on(), known)
                : null;
        if (ties != null) {
          lookups.put(position, inner ? ties : List.of());
          filters.removeAll(inner ? ties : List.of());
        }
      }
    }
  }

  private void findBranches() {
    BitSet rest = (BitSet) offRoute.clone();
    lookups.keySet().forEach(rest::clear);
    AtomGroups groups = new AtomGroups(rest);
    filters.forEach(filter -> groups.connect(AtomGroups.readBy(List.of(filter))));
    for (int atom : rest.stream().toArray()) {
      BitSet read = AtomGroups.readBy(atom(atom).on());
      read.set(atom);
      groups.connect(read);
    }
    for (BitSet group : groups.all()) {
      List<Expr> own =
          filters.stream()
              .filter(filter -> AtomGroups.readBy(List.of(filter)).intersects(group))
              .toList();
      filters.removeAll(own);
      branches.add(new Branch(group, own));
    }
  }

  /** A tie to the column that stands for its own variable says only that the value is not null. */
  private static Expr withoutSelfEquality(Expr filter) {
    return filter.is(Operator.Form.EQUAL) && filter.arg(0).equals(filter.arg(1))
        ? Exprs.not(Exprs.isNull(filter.arg(0)))
        : filter;
  }
}
