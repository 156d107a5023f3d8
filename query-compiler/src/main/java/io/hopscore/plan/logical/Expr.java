package io.hopscore.plan.logical;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A scalar expression over the columns of a {@link Plan.Select}'s atoms. */
public sealed interface Expr extends Serializable {
  int MOST_NODES = 1 << 17;

  Type type();

  /** A column of an atom. */
  record Ref(int atom, int column, Type type) implements Expr {}

  /**
   * A value that is given with each execution, and so never enters a kernel's source. It is given
   * as an {@code origin}, and converted to {@code type} once. The right side of {@link
   * Operator.Form#IN} is a list of such values.
   */
  record Param(int slot, Type origin, Type type) implements Expr {
    public Param(int slot, Type type) {
      this(slot, type, type);
    }

    /** The type to ask the parameters for. A key that needs no conversion passes as a text. */
    public Type readAs() {
      return origin == type && type.isHeldAsText() ? Type.TEXT : type;
    }
  }

  /** A value that is part of the query's shape: a Long, Double or String, or null. */
  record Literal(Type type, @Nullable Object value) implements Expr {}

  /** An operator and arguments that already have the types that it needs. */
  record Call(Operator operator, int size, List<Expr> args, Type type) implements Expr {
    public Call(Operator operator, List<Expr> args, Type type) {
      this(operator, 1 + checkedSize(args), args, type);
    }
  }

  /** Its number of nodes, where one that is shared counts at each use. */
  default int size() {
    return 1;
  }

  /**
   * The size of some expressions. Throws if no kernel could hold them: sharing lets a short query
   * double them again and again, and no walk over them would end.
   */
  static int checkedSize(List<Expr> exprs) {
    long size = 0;
    for (int i = 0; i < exprs.size(); i++) {
      size += exprs.get(i).size();
    }
    if (size > MOST_NODES) {
      throw tooLarge();
    }
    return (int) size;
  }

  static HopscoreException tooLarge() {
    return new HopscoreException(
        HopscoreException.Code.RESOURCE_EXHAUSTED,
        "The query is too large to compile. Select fewer columns, or shorten its expressions.");
  }

  /** Rebuilds the expression with each of its leaves replaced. */
  default Expr replace(UnaryOperator<Expr> leaves) {
    if (!(this instanceof Call call)) {
      return leaves.apply(this);
    }
    List<Expr> args = replace(call.args(), leaves);
    return args.equals(call.args()) ? this : new Call(call.operator(), args, call.type());
  }

  static List<Expr> replace(List<Expr> exprs, UnaryOperator<Expr> leaves) {
    List<Expr> replaced = new ArrayList<>(exprs.size());
    for (Expr expr : exprs) {
      replaced.add(expr.replace(leaves));
    }
    return replaced;
  }

  default boolean anyLeaf(Predicate<Expr> test) {
    if (!(this instanceof Call call)) {
      return test.test(this);
    }
    for (Expr arg : call.args()) {
      if (arg.anyLeaf(test)) {
        return true;
      }
    }
    return false;
  }

  /** Whether it calls a function, at any depth. */
  default boolean anyCall(String name) {
    return this instanceof Call call
        && (function().equals(name) || call.args().stream().anyMatch(arg -> arg.anyCall(name)));
  }

  default void addRefsTo(Collection<Ref> refs) {
    if (this instanceof Ref ref) {
      refs.add(ref);
    } else if (this instanceof Call call) {
      for (Expr arg : call.args()) {
        arg.addRefsTo(refs);
      }
    }
  }

  default void addSlotsTo(Collection<Integer> slots) {
    if (this instanceof Param param) {
      slots.add(param.slot());
    } else if (this instanceof Call call) {
      call.args().forEach(arg -> arg.addSlotsTo(slots));
    }
  }

  default Set<Ref> refs() {
    Set<Ref> refs = new LinkedHashSet<>();
    addRefsTo(refs);
    return refs;
  }

  /** The name of the function that it calls, or else an empty text. */
  default String function() {
    return this instanceof Call call && call.operator() instanceof Operator.Scalar scalar
        ? scalar.name()
        : "";
  }

  /** Whether it reads only these atoms. */
  default boolean within(BitSet atoms) {
    return !anyLeaf(leaf -> leaf instanceof Ref ref && !atoms.get(ref.atom()));
  }

  default boolean isConstant() {
    return !anyLeaf(leaf -> leaf instanceof Ref);
  }

  default boolean reads(int atom) {
    return anyLeaf(leaf -> leaf instanceof Ref ref && ref.atom() == atom);
  }

  /** Whether it reads no atom but this one. */
  default boolean within(int atom) {
    return !anyLeaf(leaf -> leaf instanceof Ref ref && ref.atom() != atom);
  }

  /** If this is an equality of an expression with another, that other. */
  default @Nullable Expr equated(Expr side) {
    int position = is(Operator.Form.EQUAL) ? ((Call) this).args().indexOf(side) : -1;
    return position < 0 ? null : arg(1 - position);
  }

  /** The expression with each column, of whatever atom, replaced by the one at its position. */
  default Expr over(List<Expr> columns) {
    return replace(leaf -> leaf instanceof Ref ref ? columns.get(ref.column()) : leaf);
  }

  default boolean is(Operator operator) {
    return this instanceof Call call && call.operator().equals(operator);
  }

  default Expr arg(int position) {
    return ((Call) this).args().get(position);
  }
}
