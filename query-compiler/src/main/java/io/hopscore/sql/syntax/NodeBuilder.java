package io.hopscore.sql.syntax;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import io.hopscore.sql.grammar.SqlBaseVisitor;
import io.hopscore.sql.grammar.SqlParser.ArgumentContext;
import io.hopscore.sql.grammar.SqlParser.ArgumentsContext;
import io.hopscore.sql.grammar.SqlParser.BinaryContext;
import io.hopscore.sql.grammar.SqlParser.BoundContext;
import io.hopscore.sql.grammar.SqlParser.CalledContext;
import io.hopscore.sql.grammar.SqlParser.CasesContext;
import io.hopscore.sql.grammar.SqlParser.CastContext;
import io.hopscore.sql.grammar.SqlParser.CollectedContext;
import io.hopscore.sql.grammar.SqlParser.ColumnsContext;
import io.hopscore.sql.grammar.SqlParser.ComparedContext;
import io.hopscore.sql.grammar.SqlParser.ComparisonContext;
import io.hopscore.sql.grammar.SqlParser.ComprehensionContext;
import io.hopscore.sql.grammar.SqlParser.ConjunctionContext;
import io.hopscore.sql.grammar.SqlParser.ConvertedContext;
import io.hopscore.sql.grammar.SqlParser.DistinctFromContext;
import io.hopscore.sql.grammar.SqlParser.ExistsContext;
import io.hopscore.sql.grammar.SqlParser.ExprContext;
import io.hopscore.sql.grammar.SqlParser.ExprsContext;
import io.hopscore.sql.grammar.SqlParser.FieldContext;
import io.hopscore.sql.grammar.SqlParser.FrameContext;
import io.hopscore.sql.grammar.SqlParser.FunctionContext;
import io.hopscore.sql.grammar.SqlParser.IntervalContext;
import io.hopscore.sql.grammar.SqlParser.IsContext;
import io.hopscore.sql.grammar.SqlParser.ListContext;
import io.hopscore.sql.grammar.SqlParser.LiteralContext;
import io.hopscore.sql.grammar.SqlParser.MemberContext;
import io.hopscore.sql.grammar.SqlParser.NamedContext;
import io.hopscore.sql.grammar.SqlParser.NegatedContext;
import io.hopscore.sql.grammar.SqlParser.OrderByContext;
import io.hopscore.sql.grammar.SqlParser.ParenthesisedContext;
import io.hopscore.sql.grammar.SqlParser.PredicateContext;
import io.hopscore.sql.grammar.SqlParser.PredicatedContext;
import io.hopscore.sql.grammar.SqlParser.QuantifiedContext;
import io.hopscore.sql.grammar.SqlParser.QueryContext;
import io.hopscore.sql.grammar.SqlParser.SignedContext;
import io.hopscore.sql.grammar.SqlParser.SliceContext;
import io.hopscore.sql.grammar.SqlParser.StructContext;
import io.hopscore.sql.grammar.SqlParser.SubqueryContext;
import io.hopscore.sql.grammar.SqlParser.SubscriptContext;
import io.hopscore.sql.grammar.SqlParser.TruthContext;
import io.hopscore.sql.grammar.SqlParser.TypeContext;
import io.hopscore.sql.grammar.SqlParser.TypedContext;
import io.hopscore.sql.grammar.SqlParser.WindowContext;
import io.hopscore.sql.grammar.SqlParser.ZonedContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.antlr.v4.runtime.ParserRuleContext;
import org.jspecify.annotations.Nullable;

/** Makes a {@link Node} of an expression that the parser has found. */
final class NodeBuilder extends SqlBaseVisitor<Node> {
  private static final Map<String, String> OPPOSITES =
      Map.of("=", "!=", "!=", "=", "<", ">=", ">=", "<", ">", "<=", "<=", ">");
  private static final Map<String, String> MATCHES =
      Map.of("~", "SIMILAR", "~~", "LIKE", "~~*", "ILIKE");
  private static final Map<String, String> TRIMS = Map.of("LEADING", "ltrim", "TRAILING", "rtrim");

  private final Parsing in;
  private final QueryBuilder queries;

  NodeBuilder(Parsing in, QueryBuilder queries) {
    this.in = in;
    this.queries = queries;
  }

  Node expr(ExprContext rule) {
    List<Node> terms = new ArrayList<>();
    for (ConjunctionContext each : rule.conjunction()) {
      terms.add(junction("AND", all(each.test())));
    }
    return junction("OR", terms);
  }

  @Nullable Node optional(@Nullable ExprContext rule) {
    return rule == null ? null : expr(rule);
  }

  List<Node> exprs(@Nullable ExprsContext rule) {
    return rule == null ? List.of() : all(rule.expr());
  }

  List<Node> arguments(@Nullable ArgumentsContext rule) {
    return rule == null ? List.of() : all(rule.argument());
  }

  List<Node.Order> order(@Nullable OrderByContext rule) {
    return rule == null
        ? List.of()
        : rule.order().stream()
            .map(
                term ->
                    new Node.Order(
                        term.expr() == null ? new Node.Star(in.at(term)) : expr(term.expr()),
                        in.keyword(term.direction).equals("DESC"),
                        in.keyword(term.nulls).equals("FIRST")))
            .toList();
  }

  Node.Window window(WindowContext rule) {
    FrameContext frame = rule.frame();
    return new Node.Window(
        rule.name() == null ? null : in.name(rule.name()),
        exprs(rule.exprs()),
        order(rule.orderBy()),
        frame == null
            ? null
            : new Node.Frame(
                in.keyword(frame.unit),
                bound(frame.bound(0)),
                frame.bound().size() > 1 ? bound(frame.bound(1)) : new Node.Bound(0, null),
                in.keyword(frame.excluded)));
  }

  @Override
  public Node visitExpr(ExprContext rule) {
    return expr(rule);
  }

  @Override
  public Node visitArgument(ArgumentContext rule) {
    Node value = expr(rule.expr());
    return rule.assigns != null
        ? new Node.Named(in.name(rule.name(0)), value)
        : rule.name().isEmpty()
            ? value
            : new Node.Lambda(in.at(rule), in.names(rule.name()), value);
  }

  /** ALL is the denial of ANY with the opposite comparison. */
  @Override
  public Node visitQuantified(QuantifiedContext rule) {
    boolean all = in.keyword(rule.quantifier).equals("ALL");
    String written = comparison(rule.comparison());
    String test = all ? requireNonNull(OPPOSITES.get(written)) : written;
    Position at = in.at(rule);
    Query rows =
        rule.query() != null
            ? queries.query(rule.query())
            : new Query.Select(
                at,
                List.of(new Node.Call(at, "unnest", List.of(expr(rule.expr())))),
                List.of(),
                null);
    return negated(all, new Node.Subquery(at, test, visit(rule.test()), rows, in.words(rule)));
  }

  @Override
  public Node visitCompared(ComparedContext rule) {
    return operation(rule, comparison(rule.comparison()), all(rule.test()));
  }

  @Override
  public Node visitDistinctFrom(DistinctFromContext rule) {
    return operation(
        rule, rule.not == null ? "IS DISTINCT FROM" : "IS NOT DISTINCT FROM", all(rule.test()));
  }

  @Override
  public Node visitIs(IsContext rule) {
    String what = in.keyword(rule.what);
    boolean not = rule.not != null || what.equals("NOTNULL");
    return operation(
        rule,
        (not ? "IS NOT " : "IS ") + (what.equals("TRUE") || what.equals("FALSE") ? what : "NULL"),
        List.of(visit(rule.test())));
  }

  @Override
  public Node visitNegated(NegatedContext rule) {
    return operation(rule, "NOT", List.of(visit(rule.test())));
  }

  @Override
  public Node visitPredicated(PredicatedContext rule) {
    Node value = visit(rule.value());
    PredicateContext test = rule.predicate();
    if (test == null) {
      return value;
    } else if (test.query() != null) {
      return negated(test.not != null, subquery(rule, "=", value, test.query()));
    }
    List<Node> args = new ArrayList<>(List.of(value));
    args.addAll(
        test.LIST() != null
            ? in.values(test.LIST())
            : test.exprs() != null ? exprs(test.exprs()) : all(test.value()));
    String written = test.LIST() != null ? "IN" : in.keyword(test.op);
    String symbol = MATCHES.getOrDefault(written.replace("!", ""), written);
    return negated(
        test.not != null || written.startsWith("!"),
        operation(rule, symbol.equals("IN") && !test.value().isEmpty() ? "WITHIN" : symbol, args));
  }

  @Override
  public Node visitSubscript(SubscriptContext rule) {
    return operation(rule, "[]", List.of(visit(rule.value()), expr(rule.expr())));
  }

  @Override
  public Node visitSlice(SliceContext rule) {
    if (rule.step != null) {
      throw in.at(rule.step).unsupported("A slice with a step");
    }
    Node open = new Node.Word(in.at(rule), "");
    return operation(
        rule,
        "[:]",
        List.of(
            visit(rule.value()),
            rule.low == null ? open : expr(rule.low),
            rule.high == null ? open : expr(rule.high)));
  }

  @Override
  public Node visitMember(MemberContext rule) {
    Node whole = visit(rule.value());
    String name = in.name(rule.name());
    if (rule.call != null) {
      return new Node.Call(
          in.at(rule.name()),
          name.toLowerCase(Locale.ROOT),
          Stream.concat(Stream.of(whole), arguments(rule.arguments()).stream()).toList());
    }
    return whole instanceof Node.Name path
        ? new Node.Name(
            path.at(), ImmutableList.<String>builder().addAll(path.parts()).add(name).build())
        : operation(rule, ".", List.of(whole, new Node.Word(in.at(rule.name()), name)));
  }

  @Override
  public Node visitConverted(ConvertedContext rule) {
    return new Node.Cast(in.at(rule), visit(rule.value()), type(rule.type()), false);
  }

  @Override
  public Node visitSigned(SignedContext rule) {
    return operation(rule, in.keyword(rule.op), List.of(visit(rule.value())));
  }

  @Override
  public Node visitZoned(ZonedContext rule) {
    return new Node.Call(in.at(rule), "timezone", Lists.reverse(all(rule.value())));
  }

  @Override
  public Node visitBinary(BinaryContext rule) {
    return operation(rule, in.keyword(rule.op), all(rule.value()));
  }

  @Override
  public Node visitLiteral(LiteralContext rule) {
    return in.value(rule.LITERAL());
  }

  @Override
  public Node visitTruth(TruthContext rule) {
    String word = in.keyword(rule.word);
    return new Node.Truth(in.at(rule), word.equals("NULL") ? null : word.equals("TRUE"));
  }

  @Override
  public Node visitInterval(IntervalContext rule) {
    String unit =
        rule.name() != null
            ? in.name(rule.name())
            : rule.UNIT() != null ? in.text(rule.UNIT().getSymbol()) : "";
    return operation(
        rule,
        "INTERVAL",
        List.of(
            rule.expr() != null ? expr(rule.expr()) : in.value(rule.LITERAL()),
            new Node.Word(in.at(rule), unit)));
  }

  @Override
  public Node visitExists(ExistsContext rule) {
    return subquery(rule, "EXISTS", null, rule.query());
  }

  @Override
  public Node visitCollected(CollectedContext rule) {
    Position at = in.at(rule);
    FromItem rows = new FromItem.Derived(at, queries.query(rule.query()), false);
    Node items = new Node.Call(at, "list", List.of(new Node.Column(at, 0)));
    Node list =
        new Node.Call(at, "coalesce", List.of(items, new Node.Call(at, "list_value", List.of())));
    return new Node.Subquery(
        at, "", null, new Query.Select(at, List.of(list), List.of(rows), null), in.words(rule));
  }

  @Override
  public Node visitComprehension(ComprehensionContext rule) {
    Position at = in.at(rule);
    List<String> names = in.names(rule.name());
    if (rule.filter != null && names.size() > 1) {
      throw at.unsupported("A list comprehension with both a position and IF");
    }
    Node list =
        rule.filter == null
            ? visit(rule.origin)
            : new Node.Call(
                at,
                "list_filter",
                List.of(visit(rule.origin), new Node.Lambda(at, names, expr(rule.filter))));
    return new Node.Call(
        at, "list_transform", List.of(list, new Node.Lambda(at, names, expr(rule.item))));
  }

  @Override
  public Node visitColumns(ColumnsContext rule) {
    return new Node.Columns(
        in.at(rule),
        rule.star() == null ? new Node.Star(in.at(rule)) : queries.star(rule.star()),
        optional(rule.expr()));
  }

  @Override
  public Node visitCast(CastContext rule) {
    return new Node.Cast(
        in.at(rule),
        expr(rule.expr()),
        type(rule.type()),
        in.keyword(rule.word).equals("TRY_CAST"));
  }

  /** Pairs of a condition and a value, and then the value for all else. */
  @Override
  public Node visitCases(CasesContext rule) {
    Node subject = optional(rule.subject);
    List<Node> args = new ArrayList<>();
    for (int i = 0; i < rule.whens.size(); i++) {
      Node when = expr(rule.whens.get(i));
      args.add(subject == null ? when : Node.operation(when.at(), "=", subject, when));
      args.add(expr(rule.thens.get(i)));
    }
    args.add(rule.otherwise == null ? new Node.Truth(in.at(rule), null) : expr(rule.otherwise));
    return operation(rule, "CASE", args);
  }

  @Override
  public Node visitList(ListContext rule) {
    return new Node.Call(in.at(rule), "list_value", exprs(rule.exprs()));
  }

  @Override
  public Node visitStruct(StructContext rule) {
    return new Node.Call(in.at(rule), "struct_pack", all(rule.field()));
  }

  @Override
  public Node visitField(FieldContext rule) {
    return rule.name() != null
        ? new Node.Named(in.name(rule.name()), expr(rule.expr()))
        : new Node.Named(in.at(rule), in.value(rule.LITERAL()), expr(rule.expr()));
  }

  @Override
  public Node visitCalled(CalledContext called) {
    FunctionContext rule = called.function();
    String name = in.name(rule.name(0)).toLowerCase(Locale.ROOT);
    List<Node> args = arguments(rule.arguments());
    if (rule.origin != null || rule.length != null || rule.side != null) {
      return withKeywords(name, args, rule);
    } else if (name.equals("random") && args.isEmpty()) {
      return new Node.Random(in.at(rule), in.site(rule));
    } else if (name.equals("position")
        && args.size() == 1
        && args.get(0) instanceof Node.Operation test
        && test.args().size() == 2
        && Set.of("WITHIN", "IN").contains(test.symbol())) {
      return new Node.Call(in.at(rule), name, test.args());
    }
    Node.Window window =
        rule.window() != null
            ? window(rule.window())
            : rule.windowName != null
                ? new Node.Window(in.name(rule.windowName), List.of(), List.of(), null)
                : null;
    List<Node.Order> order = rule.orderBy().stream().flatMap(each -> order(each).stream()).toList();
    return window == null
            && order.isEmpty()
            && rule.filter == null
            && rule.distinct == null
            && rule.nullRule().isEmpty()
        ? new Node.Call(in.at(rule), name, args)
        : new Node.Aggregation(
            in.at(rule),
            name,
            args,
            rule.distinct != null,
            order,
            optional(rule.filter),
            rule.nullRule().stream().anyMatch(each -> each.ignore != null),
            window);
  }

  @Override
  public Node visitTyped(TypedContext rule) {
    if (in.name(rule.name()).equalsIgnoreCase("E")) {
      throw in.at(rule).unsupported("A text with escapes, written E'...',");
    }
    return new Node.Cast(
        in.at(rule),
        in.value(rule.LITERAL()),
        new Node.TypeName(
            in.name(rule.name()).toUpperCase(Locale.ROOT), List.of(), List.of(), List.of(), 0),
        false);
  }

  @Override
  public Node visitNamed(NamedContext rule) {
    return new Node.Name(in.at(rule), List.of(in.name(rule.name())));
  }

  @Override
  public Node visitSubquery(SubqueryContext rule) {
    return subquery(rule, "", null, rule.query());
  }

  @Override
  public Node visitParenthesised(ParenthesisedContext rule) {
    List<Node> members = exprs(rule.exprs());
    return members.size() == 1 ? members.get(0) : operation(rule, "ROW", members);
  }

  /** The calls in which words such as FROM stand for commas. */
  private Node withKeywords(String name, List<Node> args, FunctionContext rule) {
    Position at = in.at(rule);
    List<Node> after =
        Stream.of(rule.origin, rule.length).filter(Objects::nonNull).map(this::expr).toList();
    if (name.equals("extract") && args.size() == 1 && rule.length == null && rule.origin != null) {
      Node part =
          args.get(0) instanceof Node.Name word
              ? new Node.Word(word.at(), String.join(".", word.parts()))
              : args.get(0);
      return new Node.Call(at, "date_part", List.of(part, after.get(0)));
    } else if (name.equals("trim") && rule.length == null) {
      return new Node.Call(
          at,
          TRIMS.getOrDefault(in.keyword(rule.side), name),
          Stream.concat(after.stream(), args.stream()).toList());
    } else if (name.equals("substring") && args.size() == 1 && rule.side == null) {
      return new Node.Call(
          at,
          rule.origin == null ? "left" : name,
          Stream.concat(args.stream(), after.stream()).toList());
    }
    throw at.unsupported("FROM or FOR among the arguments of " + name);
  }

  Node.TypeName type(TypeContext rule) {
    if (rule.length != null) {
      throw in.at(rule).unsupported("A list of a fixed length");
    }
    return new Node.TypeName(
        in.name(rule.name(0)).toUpperCase(Locale.ROOT) + (rule.zone == null ? "" : "TZ"),
        rule.LITERAL().stream().map(in::value).toList(),
        in.names(rule.members),
        rule.type().stream().map(this::type).toList(),
        rule.lists.size());
  }

  private Node.Bound bound(BoundContext rule) {
    String side = in.keyword(rule.side);
    return new Node.Bound(
        side.equals("CURRENT") ? 0 : side.equals("PRECEDING") ? -1 : 1,
        rule.value() == null ? null : visit(rule.value()));
  }

  private String comparison(ComparisonContext rule) {
    String symbol = in.keyword(rule.getStart());
    return symbol.equals("==") ? "=" : symbol.equals("<>") ? "!=" : symbol;
  }

  private Node subquery(
      ParserRuleContext rule, String test, @Nullable Node left, QueryContext query) {
    return new Node.Subquery(in.at(rule), test, left, queries.query(query), in.words(query));
  }

  private List<Node> all(List<? extends ParserRuleContext> rules) {
    List<Node> nodes = new ArrayList<>(rules.size());
    for (ParserRuleContext rule : rules) {
      nodes.add(visit(rule));
    }
    return nodes;
  }

  private Node operation(ParserRuleContext rule, String symbol, List<Node> args) {
    return new Node.Operation(in.at(rule), symbol, args);
  }

  private static Node junction(String symbol, List<Node> terms) {
    return terms.size() == 1 ? terms.get(0) : new Node.Operation(terms.get(0).at(), symbol, terms);
  }

  private static Node negated(boolean negate, Node test) {
    return negate ? Node.operation(test.at(), "NOT", test) : test;
  }
}
