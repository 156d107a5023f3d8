package io.hopscore.sql;

import static java.util.Objects.requireNonNull;

import io.hopscore.plan.Aggregates;
import io.hopscore.plan.Functions;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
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
  private final Builtins builtins;

  Rewriter(Builtins builtins) {
    this.builtins = builtins;
  }

  @Override
  public @Nullable SqlNode visit(SqlCall original) {
    if (original instanceof SqlSelect select) {
      ColumnNames.aliasExpressions(select);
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

  private SqlNode inList(SqlCall call, SqlNodeList items) {
    SqlNode any = null;
    for (SqlNode item : items) {
      boolean isList = item instanceof SqlCall slot && slot.getOperator().getName().endsWith("[]");
      SqlNode test = builtin(isList ? "$in list" : "=", call, List.of(call.operand(0), item));
      any =
          any == null
              ? test
              : SqlStdOperatorTable.OR.createCall(call.getParserPosition(), any, test);
    }
    return negated(call.getKind() == SqlKind.NOT_IN, requireNonNull(any));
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
