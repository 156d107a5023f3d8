package io.hopscore.plan.rule.chain;

import com.google.common.collect.Maps;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Chain;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.rule.AtomGroups;
import io.hopscore.plan.rule.Optimizer;
import io.hopscore.plan.rule.Subplans;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes a join whose parts all have a {@link Place} as a {@link Chain}, and what follows that. */
final class ChainBuilder {
  // A weight for each of more values than this is not in the cache, so it is kept by edge instead.
  private static final int MOST_MEASURE_VALUES = 1 << 12;
  // Weights that depend on the source are computed for each query, whether or not a path reaches
  // them.
  private static final int MOST_VARYING_WEIGHTS = 1 << 16;

  // Unpacking pays for a hop that reads many edges, of a table that stays in the processor's
  // caches.
  private static final int LEAST_UNPACKED_EDGES = 1 << 15;
  private static final int MOST_UNPACKED_EDGES = 1 << 22;

  private final RoutedJoin join;
  private final Placement placement;
  private final Optimizer optimizer;
  private final Subplans subplans;
  private final List<Route.Link> links;
  private final boolean readsEverything;

  ChainBuilder(RoutedJoin join, Placement placement, Optimizer optimizer) {
    this.join = join;
    this.placement = placement;
    this.optimizer = optimizer;
    this.subplans = optimizer.subplans();
    this.links = join.route().links();
    this.readsEverything = !join.route().isRestricted();
  }

  /** A plan with the rows of the join. */
  Plan.Select build() {
    List<Expr> ends = new ArrayList<>(placement.bySource() ? List.of(join.variable(0)) : List.of());
    ends.add(join.variable(links.size()));
    Chain chain =
        new Chain(
            join.sources(),
            placement.bySource(),
            constants(),
            IntStream.rangeClosed(0, links.size()).mapToObj(this::entities).toList(),
            IntStream.range(0, links.size()).mapToObj(this::edges).toList(),
            candidates(),
            placement.terms(),
            placement.sums,
            null);
    Plan definition =
        optimizer.without(ScoreChains.class).optimized(join.groupedBy(ends, placement.pairs()));
    return afterwards(new Plan.Scores(chain, (Plan.Select) definition), ends);
  }

  /** The sums are grouped again only if several of their rows can have the same keys. */
  private Plan.Select afterwards(Plan.Scores scores, List<Expr> ends) {
    List<Expr> columns = scores.refs(join.headAtom());
    Map<Expr, Expr> roots = new HashMap<>();
    ends.forEach(end -> roots.put(end, columns.get(roots.size())));
    List<Expr> keys = join.output().columns();
    List<Expr> sums = columns.subList(ends.size(), columns.size());
    List<Aggregate> merged = new ArrayList<>();
    join.output().aggregates().forEach(each -> merged.add(each.merging(sums.get(merged.size()))));
    Output output =
        keys.containsAll(ends) && placement.pairs() == null
            ? Output.rows(JoinGraph.concat(keys, sums))
            : Output.groups(keys, merged);
    return join.subplan(scores, roots, placement.after.atoms, placement.after.filters, output);
  }

  private Chain.@Nullable Weights constants() {
    Contents contents = placement.places.get(new Place(Place.Kind.CONSTANT, 0, 0, true));
    return contents == null ? null : weights(null, Map.of(), contents, List.of(), true);
  }

  private Chain.Entities entities(int position) {
    List<Chain.Weights> weights = new ArrayList<>();
    // The sources are listed by the first weights, so those that vary, and are few, come first.
    for (boolean varies : new boolean[] {true, false}) {
      Contents contents = placement.places.get(new Place(Place.Kind.ENTITY, position, 0, varies));
      if (contents != null) {
        Expr.Ref column = sideOf(position);
        if (varies
            && subplans.distinct(source(column), column.column(), 0) > MOST_VARYING_WEIGHTS
            && !listsFew(position, contents)) {
          throw new NotAChain("a weight of each of very many entities depends on the source");
        }
        weights.add(weightsBy(join.variable(position), column, contents));
      }
    }
    return new Chain.Entities(
        weights,
        List.copyOf(placement.excluded.get(position)),
        List.copyOf(placement.toSource.get(position)),
        placement.neverReturns.get(position));
  }

  /**
   * Whether the source picks the entities that have weights, and does not just change the weights
   * of all.
   */
  private boolean listsFew(int position, Contents contents) {
    Expr variable = join.variable(position);
    BitSet atoms = join.closure(contents.atoms, contents.exprs());
    List<Expr> filters = JoinGraph.concat(join.filtersOf(atoms), contents.filters);
    Predicate<Expr> picks = filter -> Subplans.picksValues(filter) && subplans.readsSource(filter);
    for (int atom : atoms.stream().toArray()) {
      Atom list = join.atom(atom);
      List<Expr> conditions = JoinGraph.concat(filters, list.on());
      if ((list.role() == Atom.Role.INNER || list.role() == Atom.Role.SEMI)
          && tied(atom, variable, conditions) != null
          && (subplans.dependsOnSource(list.source())
              || conditions.stream().filter(picks).anyMatch(filter -> filter.reads(atom)))) {
        return true;
      }
    }
    return filters.stream().filter(picks).anyMatch(filter -> filter.refs().contains(variable));
  }

  /** A column with all of a variable's values, from a link that can be kept if there is one. */
  private Expr.Ref sideOf(int position) {
    Expr.Ref arrival = join.route().column(position);
    return position < links.size() && subplans.dependsOnSource(source(arrival))
        ? links.get(position).from()
        : arrival;
  }

  /** Many sources read the same edges again and again, so for them those are kept unpacked. */
  private Chain.Edges edges(int position) {
    Route.Link link = links.get(position);
    Plan table = source(link.from());
    Map<Place, Contents> own =
        Maps.filterKeys(
            placement.places,
            place ->
                place.position() == position
                    && (place.kind() == Place.Kind.MEASURE || place.kind() == Place.Kind.EDGE));
    boolean varies = own.keySet().stream().anyMatch(Place::varies);
    if (table instanceof Plan.Scan scan
        && own.keySet().stream().allMatch(place -> place.kind() == Place.Kind.MEASURE)) {
      double values =
          own.keySet().stream()
              .mapToDouble(place -> subplans.facts().distinct(scan.table(), place.column()))
              .max()
              .orElse(0);
      if (varies && values > MOST_VARYING_WEIGHTS) {
        throw new NotAChain("a condition on its edges depends on the source");
      } else if (varies
          || !subplans.canBeKept(scan)
          || (!placement.bySource() && values <= MOST_MEASURE_VALUES)) {
        List<Chain.Measure> measures = new ArrayList<>();
        own.forEach(
            (place, contents) -> {
              Expr.Ref column = (Expr.Ref) scan.refs(link.atom()).get(place.column());
              measures.add(new Chain.Measure(place.column(), weightsBy(column, column, contents)));
            });
        double rows = subplans.rows(scan);
        boolean unpacks =
            own.isEmpty()
                && rows <= MOST_UNPACKED_EDGES
                && join.route().edges().get(position) >= LEAST_UNPACKED_EDGES
                && subplans.canBeKept(scan);
        return new Chain.StoredEdges(
            scan,
            link.from().column(),
            link.to().column(),
            measures,
            unpacks ? derivedEdges(position, own.values()) : null);
      }
    }
    if (varies && !subplans.dependsOnSource(table)) {
      throw new NotAChain("a condition on its edges depends on the source");
    }
    return derivedEdges(position, own.values());
  }

  private Chain.DerivedEdges derivedEdges(int position, Collection<Contents> own) {
    Route.Link link = links.get(position);
    Contents all = new Contents();
    all.atoms.set(link.atom());
    own.forEach(all::addAll);
    Map<Expr, Expr> ends = new HashMap<>(Map.of(join.variable(position + 1), link.to()));
    if (join.variable(position) instanceof Expr.Ref) {
      ends.put(join.variable(position), link.from());
    }
    return new Chain.DerivedEdges(weights(null, ends, all, List.of(link.from(), link.to()), false));
  }

  /** The pairs that a join after the sums asks for, if one does. */
  private Chain.@Nullable Edges candidates() {
    for (int atom : placement.after.atoms.stream().toArray()) {
      Atom pairs = join.atom(atom);
      List<Expr> conditions = JoinGraph.concat(pairs.on(), join.filtersOf(AtomGroups.only(atom)));
      Expr.Ref source = tied(atom, join.variable(0), conditions);
      Expr.Ref target = tied(atom, join.variable(links.size()), conditions);
      if (placement.bySource()
          && source != null
          && target != null
          && (pairs.role() == Atom.Role.INNER || pairs.role() == Atom.Role.SEMI)) {
        boolean onlyPicksPairs =
            conditions.size() == 2
                && (placement.pairs() == null || !placement.pairs().atoms().get(atom));
        // The chain then does all that the atom would. It is still joined if something reads it.
        placement.after.atoms.set(atom, !onlyPicksPairs);
        List<Expr> columns = pairs.source().refs(0);
        Plan rows =
            Plan.Select.over(
                pairs.source(),
                List.of(),
                Output.rows(List.of(columns.get(source.column()), columns.get(target.column()))));
        return new Chain.DerivedEdges(new Chain.Weights(optimizer.keptIfPossible(rows), List.of()));
      }
    }
    return null;
  }

  /**
   * The weights of a variable or a measure. Its values come from an atom that is tied to it, or
   * else from a column of the route.
   */
  private Chain.Weights weightsBy(Expr root, Expr.Ref column, Contents contents) {
    BitSet atoms = join.closure(contents.atoms, contents.exprs());
    for (int atom : atoms.stream().toArray()) {
      Expr.Ref tied = tied(atom, root, join.filtersOf(atoms));
      if (tied != null && join.atom(atom).role() == Atom.Role.INNER) {
        return weights(null, Map.of(root, tied), contents, List.of(root), true);
      }
    }
    for (int atom : contents.atoms.stream().toArray()) {
      Plan listed = listedValues(atom, root);
      if (listed != null) {
        Contents others = new Contents();
        others.addAll(contents);
        others.atoms.clear(atom);
        others.filters.add(Exprs.not(Exprs.isNull(root)));
        return weightsOf(listed, root, others);
      }
    }
    return weightsOf(distinctValues(source(column), column, List.of()), root, contents);
  }

  /**
   * If an atom is an {@code IN} of a variable whose list depends on the source: that list's
   * distinct values. They are far fewer than those of the route's column.
   */
  private @Nullable Plan listedValues(int atom, Expr variable) {
    Atom list = join.atom(atom);
    Expr.Ref tied = tied(atom, variable, list.on());
    List<Expr> own = list.on().stream().filter(term -> term.within(atom)).toList();
    boolean onlyLists =
        list.role() == Atom.Role.SEMI
            && own.size() == list.on().size() - 1
            && join.isBranchAlone(atom)
            && join.dependsOnSource(AtomGroups.only(atom), List.of());
    return tied != null && variable instanceof Expr.Ref && onlyLists
        ? distinctValues(list.source(), tied, own)
        : null;
  }

  private static Plan distinctValues(Plan table, Expr.Ref column, List<Expr> filters) {
    List<Expr> columns = table.refs(0);
    return Plan.Select.over(
        table,
        filters.stream().map(filter -> filter.over(columns)).toList(),
        Output.groups(List.of(column.over(columns)), List.of()));
  }

  private Chain.Weights weightsOf(Plan values, Expr root, Contents contents) {
    return weights(
        values, Map.of(root, values.refs(join.headAtom()).get(0)), contents, List.of(root), true);
  }

  /**
   * With {@code adds}, the rows with the same keys are added up, which gives every term a factor.
   */
  private Chain.Weights weights(
      @Nullable Plan head,
      Map<Expr, Expr> roots,
      Contents contents,
      List<Expr> keys,
      boolean adds) {
    boolean groups = adds && join.readsBranch(contents.atoms);
    List<Integer> terms =
        groups
            ? IntStream.range(0, placement.terms()).boxed().toList()
            : List.copyOf(contents.factors.keySet());
    List<Expr> factors = terms.stream().map(contents::weight).toList();
    Output output =
        groups
            ? Output.groups(
                keys,
                factors.stream().map(factor -> new Aggregate(Aggregate.Kind.SUM, factor)).toList())
            : Output.rows(JoinGraph.concat(keys, factors));
    Plan rows = join.subplan(head, roots, contents.atoms, contents.filters, output);
    if (rows.nodes().anyMatch(Plan.Lateral.class::isInstance)) {
      throw new NotAChain("a subquery in it must run once for each row");
    } else if (keys.isEmpty()) {
      return new Chain.Weights(optimizer.optimized(rows), terms);
    } else if (!readsEverything && !subplans.dependsOnSource(rows) && !subplans.canBeKept(rows)) {
      throw new NotAChain("a part of it that does not depend on the source is too large to keep");
    }
    return new Chain.Weights(optimizer.keptIfPossible(rows), terms);
  }

  /** The column of an atom that some conditions make equal to a value, or null. */
  static Expr.@Nullable Ref tied(int atom, Expr value, List<Expr> conditions) {
    for (Expr condition : conditions) {
      if (condition.equated(value) instanceof Expr.Ref column && column.atom() == atom) {
        return column;
      }
    }
    return null;
  }

  private Plan source(Expr.Ref column) {
    return join.atom(column.atom()).source();
  }
}
