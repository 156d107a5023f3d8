package io.hopscore.sql.syntax;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** An expression, as it was written. */
public sealed interface Node {
  Position at();

  /**
   * The same node with other operands. It does not enter a subquery or a lambda, which have names
   * of their own.
   */
  default Node map(UnaryOperator<Node> change) {
    return this;
  }

  /** Whether this node or one below it passes a test. */
  default boolean contains(Predicate<Node> test) {
    if (test.test(this)) {
      return true;
    }
    for (Node operand : operands()) {
      if (operand.contains(test)) {
        return true;
      }
    }
    return false;
  }

  default List<Node> operands() {
    List<Node> operands = new ArrayList<>();
    Node unused =
        map(
            operand -> {
              operands.add(operand);
              return operand;
            });
    return operands;
  }

  static Node operation(Position at, String symbol, Node... args) {
    return new Operation(at, symbol, List.of(args));
  }

  private static List<Node> mapped(List<Node> nodes, UnaryOperator<Node> change) {
    List<Node> changed = new ArrayList<>(nodes.size());
    for (Node node : nodes) {
      changed.add(change.apply(node));
    }
    return changed;
  }

  private static List<Order> reordered(List<Order> terms, UnaryOperator<Node> change) {
    return terms.isEmpty()
        ? terms
        : terms.stream().map(term -> term.of(change.apply(term.value))).toList();
  }

  /** A literal or a parameter. Other requests have other values in its slot. */
  record Literal(Position at, int slot, Constant constant) implements Node {}

  /** {@code TRUE}, {@code FALSE} or {@code NULL}. */
  record Truth(Position at, @Nullable Boolean value) implements Node {}

  /** A text that is part of the syntax, such as the unit of an interval. */
  record Word(Position at, String text) implements Node {}

  /** A name, with any that qualify it. */
  record Name(Position at, List<String> parts) implements Node {
    public String last() {
      return parts.get(parts.size() - 1);
    }
  }

  /** A name that has been found among the columns of its FROM clause. */
  record Column(Position at, int index) implements Node {}

  /** All the columns, or those of one table. Each of {@code renamed} holds the old name. */
  record Star(
      Position at,
      @Nullable String table,
      List<Name> excluded,
      List<Named> replaced,
      List<Named> renamed)
      implements Node {
    public Star(Position at) {
      this(at, null, List.of(), List.of(), List.of());
    }
  }

  /** A result with an alias, a named argument, or a field. A field's name may be a literal. */
  record Named(Position at, Node name, Node value) implements Node {
    public Named(String name, Node value) {
      this(value.at(), new Word(value.at(), name), value);
    }

    @Override
    public Node map(UnaryOperator<Node> change) {
      return new Named(at, name, change.apply(value));
    }
  }

  /**
   * An operator, or other syntax with operands, such as {@code CASE}. Words in its symbol are in
   * upper case.
   */
  record Operation(Position at, String symbol, List<Node> args) implements Node {
    @Override
    public List<Node> operands() {
      return args;
    }

    @Override
    public Node map(UnaryOperator<Node> change) {
      return new Operation(at, symbol, mapped(args, change));
    }
  }

  /** A call of a function, whose name is in lower case. */
  record Call(Position at, String name, List<Node> args) implements Node {
    @Override
    public List<Node> operands() {
      return args;
    }

    @Override
    public Node map(UnaryOperator<Node> change) {
      return new Call(at, name, mapped(args, change));
    }
  }

  /** A call of an aggregate or a window function. */
  record Aggregation(
      Position at,
      String name,
      List<Node> args,
      boolean distinct,
      List<Order> order,
      @Nullable Node filter,
      boolean ignoresNulls,
      @Nullable Window window)
      implements Node {
    public Aggregation(Position at, String name, List<Node> args, @Nullable Window window) {
      this(at, name, args, false, List.of(), null, false, window);
    }

    public Aggregation over(Window other) {
      return new Aggregation(at, name, args, distinct, order, filter, ignoresNulls, other);
    }

    @Override
    public Node map(UnaryOperator<Node> change) {
      return new Aggregation(
          at,
          name,
          mapped(args, change),
          distinct,
          reordered(order, change),
          filter == null ? null : change.apply(filter),
          ignoresNulls,
          window == null
              ? null
              : new Window(
                  window.base,
                  mapped(window.partition, change),
                  reordered(window.order, change),
                  window.frame));
    }
  }

  /** {@code CAST}, {@code ::} or, if it {@code tries}, {@code TRY_CAST}. */
  record Cast(Position at, Node value, TypeName type, boolean tries) implements Node {
    @Override
    public Node map(UnaryOperator<Node> change) {
      return new Cast(at, change.apply(value), type, tries);
    }
  }

  /**
   * A query as a value or a test.
   *
   * @param test empty for its one value; {@code EXISTS}; or a comparison that {@code left} has with
   *     any of its rows
   * @param words the names that it could read from outside, and others
   */
  record Subquery(Position at, String test, @Nullable Node left, Query query, Set<String> words)
      implements Node {
    @Override
    public Node map(UnaryOperator<Node> change) {
      return left == null ? this : new Subquery(at, test, change.apply(left), query, words);
    }
  }

  /** A function of a list's item, and perhaps of its position. */
  record Lambda(Position at, List<String> parameters, Node body) implements Node {}

  /** An aggregate that reads only the columns of an outer query, and so is one of that query's. */
  record Outer(Position at, Aggregation call) implements Node {}

  /** A call of {@code random}. Two are equal only if they were written at the same site. */
  record Random(Position at, int site) implements Node {}

  /** {@code COLUMNS}, of a star; or of a pattern, which then chooses among the star's names. */
  record Columns(Position at, Star star, @Nullable Node choice) implements Node {}

  /** One term of an order. */
  record Order(Node value, boolean descending, boolean nullsFirst) {
    public Order of(Node other) {
      return new Order(other, descending, nullsFirst);
    }
  }

  /** What follows {@code OVER}. It may build on a window that has a name. */
  record Window(
      @Nullable String base, List<Node> partition, List<Order> order, @Nullable Frame frame) {}

  /**
   * {@code ROWS}, {@code RANGE} or {@code GROUPS}, with what it excludes: {@code CURRENT}, {@code
   * GROUP}, {@code TIES} or nothing.
   */
  record Frame(String unit, Bound start, Bound end, String excluded) {}

  /**
   * An end of a frame, before (-1), at (0) or after (1) the current row. Without a distance it is
   * unbounded.
   */
  record Bound(int side, @Nullable Node distance) {}

  /** A type, with its sizes or its fields, inside so many lists. */
  record TypeName(
      String name, List<Node> sizes, List<String> fields, List<TypeName> types, int lists) {
    public TypeName(String name) {
      this(name, List.of(), List.of(), List.of(), 0);
    }
  }
}
