package io.hopscore.sql;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import org.apache.calcite.sql.SqlBinaryOperator;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlCharStringLiteral;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.util.SqlShuttle;
import org.jspecify.annotations.Nullable;

/**
 * Restores the operators that Calcite lacks or ranks wrongly. Each is parsed as two of an operator
 * with the right rank, around a mark.
 */
final class Operators extends SqlShuttle {
  /** No other text literal is left in a shape. In parentheses, it is also the empty list. */
  static final String MARK = "''";

  private static final SqlOperator QUOTIENT =
      new SqlBinaryOperator("//", SqlKind.DIVIDE, 60, true, null, null, null);

  /** How Calcite is given one of the user's symbols. */
  static String spelling(String symbol) {
    return switch (symbol) {
      case "==" -> "=";
      case "//" -> "% " + MARK + " %";
      case "||" -> "+ " + MARK + " +";
      default -> symbol;
    };
  }

  @Override
  public @Nullable SqlNode visit(SqlCall original) {
    if (original.getKind() == SqlKind.OR) {
      return disjunction(original);
    }
    SqlCall call = (SqlCall) requireNonNull(super.visit(original));
    if (!call.isA(EnumSet.of(SqlKind.PLUS, SqlKind.MINUS, SqlKind.MOD))
        || !(call.operand(0) instanceof SqlCall left)) {
      return call;
    }
    SqlParserPos at = call.getParserPosition();
    if (left.getKind() == call.getKind() && left.operand(1) instanceof SqlCharStringLiteral) {
      return (call.getKind() == SqlKind.MOD ? QUOTIENT : SqlStdOperatorTable.CONCAT)
          .createCall(at, left.operand(0), call.operand(1));
    } else if (left.getOperator().equals(SqlStdOperatorTable.CONCAT)
        && call.getKind() != SqlKind.MOD
        && !(call.operand(1) instanceof SqlCharStringLiteral)) {
      // Nothing can be added to a text, so the sum belongs to the right of the ||.
      return SqlStdOperatorTable.CONCAT.createCall(
          at, left.operand(0), call.getOperator().createCall(at, left.operand(1), call.operand(1)));
    }
    return call;
  }

  /** The parser nests a chain of terms as deeply as it is long, and this makes it one call. */
  private SqlNode disjunction(SqlCall call) {
    List<SqlNode> terms = new ArrayList<>();
    SqlNode rest = call;
    for (; rest instanceof SqlCall or && or.getKind() == SqlKind.OR; rest = or.operand(0)) {
      terms.add(or.operand(1).accept(this));
    }
    terms.add(rest.accept(this));
    return SqlStdOperatorTable.OR.createCall(call.getParserPosition(), Lists.reverse(terms));
  }
}
