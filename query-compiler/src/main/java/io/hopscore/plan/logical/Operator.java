package io.hopscore.plan.logical;

import io.hopscore.core.Type;
import java.io.Serializable;
import java.util.List;

/** What a {@link Expr.Call} does. */
public sealed interface Operator extends Serializable {
  /** The operators that kernels treat specially: for their nulls, or to work on ids. */
  enum Form implements Operator {
    AND,
    OR,
    NOT,
    IS_NULL,
    /** A condition, the value if it is true, and the value otherwise. */
    IF,
    COALESCE,
    EQUAL,
    LESS,
    /** A value, and a parameter that is a list without nulls. */
    IN,
    /**
     * A parameter that is a predicate on an array of texts, and those texts. It is never null, nor
     * are they.
     */
    TEST
  }

  /**
   * An expression, a budget and series. No kernel computes it: {@link Estimates} gives it a node of
   * its own.
   */
  enum Analytic implements Operator {
    /** To a budget of error. */
    TSA,
    /** For a budget of time. */
    TSA_WITHIN,
    /** To a budget of error, with a row for each better answer on the way. */
    TSA_STREAM
  }

  /**
   * The number of a table's rows that have the argument in a column, as its offset table gives it.
   */
  record Degree(String table, int column) implements Operator {}

  /**
   * One overload of a function, which is null if any argument is.
   *
   * @param code its Java, with a {@code %s} for each argument
   */
  record Scalar(String name, List<Type> parameters, Type result, String code) implements Operator {
    @Override
    public boolean equals(Object other) {
      return other instanceof Scalar scalar
          && code.equals(scalar.code)
          && name.equals(scalar.name)
          && parameters.equals(scalar.parameters)
          && result == scalar.result;
    }

    // Plans are hashed on every query, and the code's hash is cached.
    @Override
    public int hashCode() {
      return code.hashCode();
    }
  }
}
