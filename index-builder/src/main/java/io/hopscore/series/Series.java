package io.hopscore.series;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** One series: the trees of its stretches, end to end. Its positions count from 0. */
public final class Series {
  /** The most points in a series. */
  static final int MOST_POINTS = 1 << 30;

  // More of a leaf's values than this are not read to fit a part of it.
  private static final int LONGEST_READ = 1 << 12;

  private interface Visitor {
    /** Returns whether to go on to the node's children. */
    boolean visit(Tree tree, Tree.Node node, int start);
  }

  private record Placed(Tree tree, Tree.Node node, int start) {}

  private final List<Tree> trees;
  private final SeriesOptions options;
  private final int[] starts;
  private final double centre;
  private final boolean flat;

  private Series(List<Tree> trees, SeriesOptions options) {
    this.trees = trees;
    this.options = options;
    starts = new int[trees.size() + 1];
    double least = Double.POSITIVE_INFINITY;
    double greatest = Double.NEGATIVE_INFINITY;
    for (int at = 0; at < trees.size(); at++) {
      Tree.Stretch stretch = trees.get(at).stretch();
      starts[at + 1] = starts[at] + stretch.points();
      least = Math.min(least, stretch.least());
      greatest = Math.max(greatest, stretch.greatest());
    }
    flat = least == greatest;
    // The difference of two doubles within a factor of two is exact.
    centre = greatest <= 2 * least || least >= 2 * greatest ? least + (greatest - least) / 2 : 0;
  }

  /** The series of some forests, the oldest first, by their numbers. */
  public static Map<Integer, Series> of(List<Forest> forests, SeriesOptions options) {
    Map<Integer, List<Tree>> trees = new TreeMap<>();
    for (Forest forest : forests) {
      for (Tree tree : forest.trees(options)) {
        trees.computeIfAbsent(tree.stretch().series(), number -> new ArrayList<>()).add(tree);
      }
    }
    return ImmutableMap.copyOf(Maps.transformValues(trees, own -> new Series(own, options)));
  }

  public int points() {
    return starts[trees.size()];
  }

  public long firstTime() {
    return trees.get(0).stretch().firstTime();
  }

  public int dimensions() {
    return options.family().dimensions();
  }

  /** Whether its values were kept. */
  public boolean isRaw() {
    return options.raw();
  }

  /** Zero; or if the values are far from that, a number among them that each can lose exactly. */
  public double centre() {
    return centre;
  }

  /** Whether every value is the centre. */
  public boolean isFlat() {
    return flat;
  }

  /** The projection of any points, from the nodes within them and the values at their two ends. */
  public Fit fit(int from, int to, int dimensions) {
    Projection projection = new Projection(from, to, dimensions);
    visit(
        from,
        to,
        (tree, node, start) -> {
          int low = Math.max(from, start + node.from());
          int high = Math.min(to, start + node.to());
          if (high - low == node.to() - node.from()) {
            projection.add(tree.fit(node, start));
          } else if (!tree.isLeaf(node)) {
            return true;
          } else if (isRaw() && high - low <= LONGEST_READ) {
            double[] values = new double[high - low];
            tree.read(low - start, values.length, 0, values, 0);
            projection.add(values, 0, low, values.length);
          } else {
            projection.add(tree.fit(node, start).cut(low, high));
          }
          return false;
        });
    return projection.finish();
  }

  /** The highest split that falls among some points; or -1, if they lie in one leaf. */
  public int split(int from, int to) {
    int first = treeAt(from);
    int last = treeAt(to - 1);
    if (first < last) {
      return starts[(first + last + 1) >>> 1];
    }
    Tree tree = trees.get(first);
    for (Tree.Node node = tree.root(); !tree.isLeaf(node); ) {
      int middle = starts[first] + tree.middle(node);
      if (from < middle && middle < to) {
        return middle;
      }
      node = to <= middle ? tree.left(node) : tree.right(node);
    }
    return -1;
  }

  /**
   * Copies some values less the centre; or if they were dropped, those of the leaves' functions.
   */
  public void read(int from, int count, double[] out) {
    if (isRaw()) {
      read(from, count, centre, out);
      return;
    }
    for (Segment leaf : leaves(from, from + count)) {
      for (int at = Math.max(from, leaf.from()); at < Math.min(from + count, leaf.to()); at++) {
        out[at - from] = leaf.function().applyAsDouble(at);
      }
    }
  }

  /** The leaves that have any of some points, whole and in order. */
  public List<Segment> leaves(int from, int to) {
    List<Segment> leaves = new ArrayList<>();
    visit(
        from,
        to,
        (tree, node, start) -> !tree.isLeaf(node) || !leaves.add(segment(tree, node, start)));
    return leaves;
  }

  /**
   * All the points in about so many segments, which come of splitting the worst again and again.
   */
  public List<Segment> coarse(int most) {
    Queue<Placed> open =
        new PriorityQueue<>(
            Comparator.comparingDouble(each -> -each.tree.fit(each.node, 0).error()));
    List<Placed> done = new ArrayList<>();
    IntStream.range(0, trees.size())
        .forEach(at -> open.add(new Placed(trees.get(at), trees.get(at).root(), starts[at])));
    while (!open.isEmpty()) {
      Placed worst = open.remove();
      if (worst.tree.isLeaf(worst.node) || open.size() + done.size() + 1 >= most) {
        done.add(worst);
      } else {
        open.add(new Placed(worst.tree, worst.tree.left(worst.node), worst.start));
        open.add(new Placed(worst.tree, worst.tree.right(worst.node), worst.start));
      }
    }
    return done.stream()
        .map(each -> segment(each.tree, each.node, each.start))
        .sorted(Comparator.comparingInt(Segment::from))
        .toList();
  }

  List<Tree> trees() {
    return trees;
  }

  double last() {
    return trees.get(trees.size() - 1).stretch().last();
  }

  double[] values() {
    double[] values = new double[points()];
    read(0, values.length, 0, values);
    return values;
  }

  private void read(int from, int count, double less, double[] out) {
    for (int tree = treeAt(from), at = from, end; at < from + count; at = end, tree++) {
      end = Math.min(from + count, starts[tree + 1]);
      trees.get(tree).read(at - starts[tree], end - at, less, out, at - from);
    }
  }

  private Segment segment(Tree tree, Tree.Node node, int start) {
    Fit fit = tree.fit(node, start);
    Family family = options.family();
    double level = fit.level() - centre;
    double root = Math.sqrt(fit.points());
    if (family.isCurve() && tree.isLeaf(node)) {
      Curve curve = tree.curve(node);
      double rounding = Fit.ROUNDING * (Math.abs(level) * root + curve.norm());
      return new Segment(
          fit.from(),
          fit.to(),
          at -> level + Curve.value(family, curve.parameters(), Curve.place(fit, at)),
          curve.error() + rounding,
          1,
          curve.bias() / root + rounding);
    }
    IntToDoubleFunction polynomial = fit.polynomial();
    double slack = fit.slack() + Fit.ROUNDING * (Math.abs(level) * root + fit.norm(0));
    return new Segment(
        fit.from(),
        fit.to(),
        at -> level + polynomial.applyAsDouble(at),
        fit.error() + slack,
        dimensions(),
        slack);
  }

  private void visit(int from, int to, Visitor visitor) {
    for (int at = treeAt(from); starts[at] < to; at++) {
      visit(
          trees.get(at),
          trees.get(at).root(),
          starts[at],
          from - starts[at],
          to - starts[at],
          visitor);
    }
  }

  private static void visit(
      Tree tree, Tree.Node node, int start, int from, int to, Visitor visitor) {
    if (visitor.visit(tree, node, start)) {
      if (from < tree.middle(node)) {
        visit(tree, tree.left(node), start, from, to, visitor);
      }
      if (to > tree.middle(node)) {
        visit(tree, tree.right(node), start, from, to, visitor);
      }
    }
  }

  private int treeAt(int position) {
    int found = Arrays.binarySearch(starts, position);
    return found >= 0 ? found : -found - 2;
  }
}
