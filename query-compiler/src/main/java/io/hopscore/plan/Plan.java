package io.hopscore.plan;

import com.google.common.collect.Lists;
import io.hopscore.core.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a query computes, whatever its language. It depends on the tables' schemas alone: the order
 * of hops and the kinds of kernel are chosen at each execution, when the data can be consulted.
 */
public sealed interface Plan {
  List<Type> types();

  /** The plans that this one reads. */
  default List<Plan> inputs() {
    return List.of();
  }

  /** This node's own expressions. */
  default List<Expr> exprs() {
    return List.of();
  }

  /** Whether a leaf of any expression, at any depth, passes a test. */
  default boolean anyLeaf(Predicate<Expr> test) {
    return exprs().stream().anyMatch(expr -> expr.anyLeaf(test))
        || inputs().stream().anyMatch(input -> input.anyLeaf(test));
  }

  /** Columns on which no two rows agree, if such are known. None means one row at most. */
  default Optional<Set<Integer>> key() {
    return Optional.empty();
  }

  /** The columns of this plan, as those of an atom. */
  default List<Expr> refs(int atom) {
    List<Expr> refs = new ArrayList<>();
    types().forEach(type -> refs.add(new Expr.Ref(atom, refs.size(), type)));
    return refs;
  }

  /** All of a stored table. */
  record Scan(String table, List<Type> types) implements Plan {}

  /** A join graph. Without atoms it has one path. */
  record Select(List<Atom> atoms, List<Expr> filters, Output output) implements Plan {
    public static Select over(Plan input, List<Expr> filters, Output output) {
      return new Select(List.of(Atom.inner(input)), filters, output);
    }

    @Override
    public List<Type> types() {
      return output.types();
    }

    @Override
    public List<Plan> inputs() {
      return Lists.transform(atoms, Atom::source);
    }

    @Override
    public List<Expr> exprs() {
      List<Expr> exprs = output.exprs();
      exprs.addAll(filters);
      atoms.forEach(atom -> exprs.addAll(atom.on()));
      return exprs;
    }

    @Override
    public Optional<Set<Integer>> key() {
      if (output.mode() != Output.Mode.ROWS) {
        return Optional.of(
            IntStream.range(0, output.columns().size()).boxed().collect(Collectors.toSet()));
      }
      if (atoms.size() != 1) {
        return atoms.isEmpty() ? Optional.of(Set.of()) : Optional.empty();
      }
      Plan input = atoms.get(0).source();
      List<Expr> refs = input.refs(0);
      return input
          .key()
          .map(
              key ->
                  key.stream()
                      .map(i -> output.columns().indexOf(refs.get(i)))
                      .collect(Collectors.toSet()))
          .filter(key -> !key.contains(-1));
    }

    /** Replaces leaves in this node's own expressions. */
    public Select replace(UnaryOperator<Expr> leaves) {
      List<Atom> replaced = new ArrayList<>();
      atoms.forEach(atom -> replaced.add(atom.replace(leaves)));
      return new Select(replaced, Expr.replace(filters, leaves), output.replace(leaves));
    }
  }

  /** One column of an order. */
  record SortKey(int column, boolean descending, boolean nullsFirst) {}

  /** Rows in order, or some of them. Ties keep the order of the input. */
  record Sort(Plan input, List<SortKey> keys, long offset, long limit) implements Plan {
    public static final long ALL = Long.MAX_VALUE;

    @Override
    public List<Type> types() {
      return input.types();
    }

    @Override
    public List<Plan> inputs() {
      return List.of(input);
    }

    @Override
    public Optional<Set<Integer>> key() {
      return limit <= 1 ? Optional.of(Set.of()) : input.key();
    }
  }

  /**
   * The input with one more column: each row's position, from 1, in the order of its partition.
   *
   * @param limit if not null, rows with a greater number may be left out
   */
  record Numbered(
      Plan input, List<Integer> partition, List<SortKey> keys, Expr.@Nullable Param limit)
      implements Plan {
    @Override
    public List<Type> types() {
      return Stream.concat(input.types().stream(), Stream.of(Type.INTEGER)).toList();
    }

    @Override
    public List<Plan> inputs() {
      return List.of(input);
    }

    @Override
    public List<Expr> exprs() {
      return limit == null ? List.of() : List.of(limit);
    }
  }

  /** All the rows of several plans with the same types. */
  record Union(List<Plan> inputs) implements Plan {
    @Override
    public List<Type> types() {
      return inputs.get(0).types();
    }
  }

  /**
   * The values of {@code target} in the rows of a table whose {@code key} column is a parameter.
   */
  record Fragment(String table, int key, Expr.Param value, int target) {}

  /** The distinct values that are in all the fragments, and in the seed if there is one. */
  record Intersection(@Nullable Plan seed, List<Fragment> fragments, Type type) implements Plan {
    @Override
    public List<Type> types() {
      return List.of(type);
    }

    @Override
    public List<Plan> inputs() {
      return seed == null ? List.of() : List.of(seed);
    }

    @Override
    public List<Expr> exprs() {
      return Lists.transform(fragments, Fragment::value);
    }

    @Override
    public Optional<Set<Integer>> key() {
      return Optional.of(Set.of(0));
    }
  }
}
