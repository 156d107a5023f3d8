package io.hopscore.sparql;

import io.hopscore.core.Type;
import io.hopscore.ingest.rdf.RdfTerms;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator;
import io.hopscore.runtime.Parameters;
import java.util.ArrayList;
import java.util.List;
import org.apache.jena.graph.Node;
import org.jspecify.annotations.Nullable;

/** The parameters of a plan for SPARQL, and the forms that its columns take. */
final class Values {
  private static final Operator.Scalar VALUE =
      Functions.unlisted(
          "value",
          Type.TEXT,
          Type.TEXT,
          RdfTerms.class.getName() + ".value(%s)",
          term -> RdfTerms.value((String) term));
  private static final Operator.Scalar COUNT_TERM =
      Functions.unlisted(
          "term",
          Type.INTEGER,
          Type.TEXT,
          RdfTerms.class.getName() + ".integer(%s)",
          count -> RdfTerms.integer((Long) count));

  private final List<@Nullable Object> all = new ArrayList<>();

  /** A column of terms or of counts, as terms. */
  static Expr asTerm(Expr column) {
    return column.type() == Type.TEXT
        ? column
        : new Expr.Call(COUNT_TERM, List.of(column), Type.TEXT);
  }

  /** The same, as plain values of a type. */
  static Expr asValue(Expr column, Type type) {
    return column.type() == Type.TEXT
        ? Exprs.cast(new Expr.Call(VALUE, List.of(column), Type.TEXT), type)
        : Exprs.cast(column, type);
  }

  Expr.Param term(Node term) {
    return add(RdfTerms.text(term), Type.TEXT);
  }

  Expr.Param terms(List<Node> terms) {
    return add(terms.stream().map(RdfTerms::text).toList(), Type.TEXT);
  }

  Expr.Param add(Object value, Type type) {
    all.add(value);
    return new Expr.Param(all.size() - 1, type);
  }

  Parameters parameters() {
    return new Parameters(all);
  }
}
