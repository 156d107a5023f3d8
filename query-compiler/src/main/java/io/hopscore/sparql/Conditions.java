package io.hopscore.sparql;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.core.Type;
import io.hopscore.ingest.rdf.RdfTerms;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.jena.graph.Node;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.expr.E_Equals;
import org.apache.jena.sparql.expr.E_LogicalAnd;
import org.apache.jena.sparql.expr.E_LogicalNot;
import org.apache.jena.sparql.expr.E_LogicalOr;
import org.apache.jena.sparql.expr.E_NotEquals;
import org.apache.jena.sparql.expr.E_OneOf;
import org.apache.jena.sparql.expr.E_OneOfBase;
import org.apache.jena.sparql.expr.E_SameTerm;
import org.apache.jena.sparql.expr.ExprFunction2;

/**
 * Turns simple conditions into expressions over columns of terms. A comparison with an IRI, or of
 * variables that cannot be literals, is one of ids. The kernel asks ARQ about anything else.
 *
 * @param columns by variable. None is ever null.
 * @param resources the variables that are never literals
 */
record Conditions(Map<Var, Expr> columns, Set<Var> resources, Binding given, Values values) {
  Expr of(org.apache.jena.sparql.expr.Expr condition) {
    if (condition instanceof E_LogicalAnd both) {
      return Exprs.and(List.of(of(both.getArg1()), of(both.getArg2())));
    } else if (condition instanceof E_Equals equals
        && (isString(equals.getArg1()) || isString(equals.getArg2()))) {
      // An error drops a row just as false does, but only here at the top.
      return same(equals).orElseGet(() -> asked(condition));
    }
    return onIds(condition).orElseGet(() -> asked(condition));
  }

  private Optional<Expr> onIds(org.apache.jena.sparql.expr.Expr condition) {
    if (condition instanceof E_LogicalNot not) {
      return onIds(not.getArg()).map(Exprs::not);
    } else if (condition instanceof E_LogicalOr either) {
      return onIds(either.getArg1())
          .flatMap(one -> onIds(either.getArg2()).map(other -> Exprs.or(List.of(one, other))));
    } else if (condition instanceof E_OneOfBase among
        && among.getLHS().isVariable()
        && among.getRHS().getList().stream()
            .allMatch(each -> each.isConstant() && isResource(each))) {
      List<Node> terms =
          Lists.transform(among.getRHS().getList(), each -> each.getConstant().asNode());
      return term(among.getLHS())
          .map(column -> Exprs.in(column, values.terms(terms)))
          .map(in -> among instanceof E_OneOf ? in : Exprs.not(in));
    } else if (condition instanceof E_SameTerm pair) {
      return same(pair);
    } else if ((condition instanceof E_Equals || condition instanceof E_NotEquals)
        && condition.getFunction().getArgs().stream().anyMatch(this::isResource)) {
      return same((ExprFunction2) condition)
          .map(same -> condition instanceof E_Equals ? same : Exprs.not(same));
    }
    return Optional.empty();
  }

  private Optional<Expr> same(ExprFunction2 pair) {
    return term(pair.getArg1())
        .flatMap(left -> term(pair.getArg2()).map(right -> Exprs.equal(left, right)));
  }

  private Optional<Expr> term(org.apache.jena.sparql.expr.Expr operand) {
    return operand.isConstant()
        ? Optional.of(values.term(operand.getConstant().asNode()))
        : Optional.ofNullable(operand.isVariable() ? columns.get(operand.asVar()) : null)
            .map(Values::asTerm);
  }

  private Expr asked(org.apache.jena.sparql.expr.Expr condition) {
    List<Var> variables =
        columns.keySet().stream().filter(condition.getVarsMentioned()::contains).toList();
    List<Expr> args =
        new ArrayList<>(
            List.of(values.add(Filters.test(condition, variables, given), Type.INTEGER)));
    variables.forEach(variable -> args.add(Values.asTerm(requireNonNull(columns.get(variable)))));
    return new Expr.Call(Operator.Form.TEST, args, Type.BOOLEAN);
  }

  private boolean isResource(org.apache.jena.sparql.expr.Expr operand) {
    return operand.isConstant()
        ? operand.getConstant().isIRI()
        : operand.isVariable() && resources.contains(operand.asVar());
  }

  private static boolean isString(org.apache.jena.sparql.expr.Expr operand) {
    return operand.isConstant() && RdfTerms.text(operand.getConstant().asNode()).endsWith("\"");
  }
}
