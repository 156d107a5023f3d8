package io.hopscore.sparql;

import io.hopscore.function.scalar.Texts;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.sparql.expr.E_StrBefore;
import org.apache.jena.sparql.expr.E_StrContains;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunction2;
import org.apache.jena.sparql.expr.NodeValue;
import org.apache.jena.sparql.expr.nodevalue.NodeValueOps;
import org.apache.jena.sparql.function.FunctionEnv;

/**
 * CONTAINS, STRBEFORE or STRAFTER. ARQ's search can take the product of the two lengths and cannot
 * be cancelled.
 */
final class TextSearch extends ExprFunction2 {
  private final ExprFunction2 call;

  TextSearch(ExprFunction2 call) {
    super(call.getArg1(), call.getArg2(), call.getFunctionSymbol().getSymbol());
    this.call = call;
  }

  @Override
  public NodeValue eval(NodeValue text, NodeValue wanted, FunctionEnv environment) {
    NodeValueOps.checkTwoArgumentStringLiterals(getFunctionSymbol().getSymbol(), text, wanted);
    Node term = text.asNode();
    String all = term.getLiteralLexicalForm();
    String part = wanted.asNode().getLiteralLexicalForm();
    int at = Texts.find(all, part, 0, Supervisor.of(environment));
    if (call instanceof E_StrContains) {
      return NodeValue.makeBoolean(at >= 0);
    } else if (at < 0) {
      return NodeValue.nvEmptyString;
    }
    String found =
        call instanceof E_StrBefore ? all.substring(0, at) : all.substring(at + part.length());
    return NodeValue.makeNode(NodeFactory.createLiteralLang(found, term.getLiteralLanguage()));
  }

  @Override
  public NodeValue eval(NodeValue text, NodeValue wanted) {
    throw new IllegalStateException("A search needs its query");
  }

  @Override
  public Expr copy(Expr text, Expr wanted) {
    return new TextSearch((ExprFunction2) call.copy(text, wanted));
  }
}
