package io.hopscore.sql;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.plan.Aggregates;
import io.hopscore.plan.Functions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUnresolvedFunction;
import org.apache.calcite.sql.fun.SqlBetweenOperator;
import org.apache.calcite.sql.fun.SqlCase;
import org.apache.calcite.sql.fun.SqlLikeOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.util.SqlShuttle;
import org.jspecify.annotations.Nullable;

/** Names a parsed query's columns, and puts {@link Builtins} in place of its operators. */
final class Rewriter extends SqlShuttle {
  /** What stands in the parentheses of an empty list, which SQL cannot write. */
  static final String NO_ITEMS = "''";

  private final Builtins builtins;

  Rewriter(Builtins builtins) {
    this.builtins = builtins;
  }

  @Override
  public @Nullable SqlNode visit(SqlCall original) {
    if (original instanceof SqlSelect select) {
      ColumnNames.aliasExpressions(select);
    }
    if (original.getKind() == SqlKind.OR) {
      return disjunction(original);
    }
    SqlCall call = (SqlCall) requireNonNull(super.visit(original));
    String name = call.getOperator().getName().toLowerCase(Locale.ROOT);
    if (call.getOperator() instanceof SqlUnresolvedFunction) {
      return function(call);
    }
    return switch (call.getKind()) {
      case PLUS,
          MINUS,
          TIMES,
          DIVIDE,
          MOD,
          MINUS_PREFIX,
          EQUALS,
          NOT_EQUALS,
          LESS_THAN,
          GREATER_THAN,
          LESS_THAN_OR_EQUAL,
          GREATER_THAN_OR_EQUAL,
          IS_DISTINCT_FROM,
          IS_NOT_DISTINCT_FROM,
          IS_TRUE,
          IS_FALSE,
          IS_NOT_TRUE,
          IS_NOT_FALSE ->
          builtin(name, call, call.getOperandList());
      case PLUS_PREFIX -> call.operand(0);
      case CAST ->
          builtin(
              Syntax.CAST_PREFIX + ColumnNames.typeName(call.operand(1)),
              call,
              List.of(call.operand(0)));
      case CASE -> cases((SqlCase) call);
      case JOIN -> beforeCommas((SqlJoin) call);
      case BETWEEN ->
          negated(
              ((SqlBetweenOperator) call.getOperator()).isNegated(),
              builtin("$between", call, call.getOperandList()));
      case IN, NOT_IN -> call.operand(1) instanceof SqlNodeList list ? inList(call, list) : call;
      case LIKE -> {
        SqlLikeOperator like = (SqlLikeOperator) call.getOperator();
        yield negated(like.isNegated(), known(like.isCaseSensitive() ? "like" : "ilike", call));
      }
      default -> name.equals("||") ? known(name, call) : call;
    };
  }

  private SqlNode function(SqlCall call) {
    String name = call.getOperator().getName().toLowerCase(Locale.ROOT);
    List<SqlNode> args = call.getOperandList();
    if (Syntax.slotType(call.getOperator().getName()).isPresent()) {
      return builtin(call.getOperator().getName(), call, args);
    }
    if (name.equals("row_number")) {
      return SqlStdOperatorTable.ROW_NUMBER.createCall(call.getParserPosition(), args);
    }
    boolean star = args.size() == 1 && args.get(0) instanceof SqlIdentifier id && id.isStar();
    if (name.equals("count") && (star || args.isEmpty())) {
      return builtin("count_star", call, List.of());
    }
    if (!Functions.names().contains(name) && !Aggregates.names().contains(name)) {
      Set<String> names = new TreeSet<>(Functions.names());
      names.addAll(Aggregates.names());
      throw new Misuse(
          call, "Unknown function " + call.getOperator().getName(), Suggestions.near(name, names));
    }
    return builtins
        .operator(name)
        .createCall(call.getFunctionQuantifier(), call.getParserPosition(), args);
  }

  private SqlNode cases(SqlCase call) {
    List<SqlNode> args = new ArrayList<>();
    for (int i = 0; i < call.getWhenOperands().size(); i++) {
      args.add(call.getWhenOperands().get(i));
      args.add(call.getThenOperands().get(i));
    }
    args.add(requireNonNull(call.getElseOperand()));
    return builtin("$case", call, args);
  }

  /**
   * The parser reads {@code a, b JOIN c} from the left, but JOIN binds tighter than a comma. That
   * matters where a join shares names or keeps the rows of its right side.
   */
  private static SqlNode beforeCommas(SqlJoin join) {
    if (!join.isNatural()
        && !(join.getCondition() instanceof SqlNodeList)
        && join.getJoinType() != JoinType.RIGHT
        && join.getJoinType() != JoinType.FULL) {
      return join;
    }
    for (SqlJoin after = join; after.getLeft() instanceof SqlJoin before; after = before) {
      if (before.getJoinType() == JoinType.COMMA) {
        after.setLeft(before.getRight());
        before.setRight(join);
        return before;
      }
    }
    return join;
  }

  /** The parser nests a chain of terms as deeply as it is long. */
  private SqlNode disjunction(SqlCall call) {
    List<SqlNode> terms = new ArrayList<>();
    SqlNode rest = call;
    for (; rest instanceof SqlCall or && or.getKind() == SqlKind.OR; rest = or.operand(0)) {
      terms.add(or.operand(1));
    }
    terms.add(rest);
    return builtin(
        "$or",
        call,
        Lists.reverse(terms).stream().map(term -> requireNonNull(term.accept(this))).toList());
  }

  private SqlNode inList(SqlCall call, SqlNodeList items) {
    List<SqlNode> tests = new ArrayList<>();
    for (SqlNode item : items) {
      boolean isList = item instanceof SqlCall slot && slot.getOperator().getName().endsWith("[]");
      tests.add(
          item instanceof SqlCharStringLiteral
              ? SqlLiteral.createBoolean(false, call.getParserPosition())
              : builtin(isList ? "$in list" : "=", call, List.of(call.operand(0), item)));
    }
    return negated(call.getKind() == SqlKind.NOT_IN, builtin("$or", call, tests));
  }

  private SqlNode known(String name, SqlCall call) {
    if (!Functions.names().contains(name)) {
      throw Misuse.unsupported(call, name.toUpperCase(Locale.ROOT));
    }
    return builtin(name, call, call.getOperandList());
  }

  private SqlNode builtin(String name, SqlCall call, List<SqlNode> args) {
    return builtins.operator(name).createCall(call.getParserPosition(), args);
  }

  private static SqlNode negated(boolean negate, SqlNode test) {
    return negate ? SqlStdOperatorTable.NOT.createCall(test.getParserPosition(), test) : test;
  }
}
