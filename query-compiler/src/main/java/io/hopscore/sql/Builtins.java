package io.hopscore.sql;

import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.plan.Aggregates;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Exprs;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlFunction;
import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorBinding;
import org.apache.calcite.sql.SqlOperatorTable;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.util.Optionality;
import org.jspecify.annotations.Nullable;

/**
 * Calcite's operator table for one query. Functions and operators are opaque to Calcite, which asks
 * hopscore for their types. So there is one set of typing rules, and Calcite rewrites none of them.
 */
final class Builtins implements SqlOperatorTable {
  private final Map<String, SqlOperator> operators = new HashMap<>();

  /** The operator for a name that {@link Syntax} or {@link Aggregates} knows. */
  SqlOperator operator(String name) {
    return operators.computeIfAbsent(
        name, key -> Aggregates.names().contains(key) ? new Aggregation(key) : new Scalar(key));
  }

  static boolean isBuiltin(SqlOperator operator) {
    return operator instanceof Scalar;
  }

  @Override
  public void lookupOperatorOverloads(
      SqlIdentifier name,
      @Nullable SqlFunctionCategory category,
      SqlSyntax syntax,
      List<SqlOperator> found,
      SqlNameMatcher matcher) {
    if (syntax != SqlSyntax.FUNCTION) {
      SqlStdOperatorTable.instance()
          .lookupOperatorOverloads(name, category, syntax, found, matcher);
    } else if (name.isSimple() && operators.containsKey(name.getSimple())) {
      found.add(operators.get(name.getSimple()));
    } else if (name.isSimple() && name.getSimple().equals("ROW_NUMBER")) {
      found.add(SqlStdOperatorTable.ROW_NUMBER);
    } else if (name.isSimple() && name.getSimple().equals("COALESCE")) {
      // Calcite writes this itself, for the columns of USING.
      found.add(SqlStdOperatorTable.COALESCE);
    }
  }

  @Override
  public List<SqlOperator> getOperatorList() {
    return List.copyOf(operators.values());
  }

  private static RelDataType typeOf(SqlOperatorBinding binding, Function<List<Expr>, Type> rule) {
    try {
      List<Expr> args = new ArrayList<>();
      for (RelDataType type : binding.collectOperandTypes()) {
        boolean untyped = type.getSqlTypeName() == SqlTypeName.NULL;
        args.add(
            untyped ? Exprs.nullOf(Type.INTEGER) : new Expr.Param(args.size(), SqlTypes.of(type)));
      }
      return SqlTypes.toCalcite(rule.apply(args), binding.getTypeFactory());
    } catch (HopscoreException e) {
      throw binding instanceof SqlCallBinding call
          ? new Misuse(call.getCall(), String.valueOf(e.getMessage()), "")
          : e;
    }
  }

  private static final class Scalar extends SqlFunction {
    Scalar(String name) {
      super(
          name,
          SqlKind.OTHER_FUNCTION,
          binding -> typeOf(binding, args -> Syntax.typeOf(name, args)),
          null,
          OperandTypes.VARIADIC,
          SqlFunctionCategory.SYSTEM);
    }
  }

  private static final class Aggregation extends SqlAggFunction {
    Aggregation(String name) {
      super(
          name,
          null,
          SqlKind.OTHER_FUNCTION,
          binding -> typeOf(binding, args -> Aggregates.typeOf(name, args)),
          null,
          OperandTypes.VARIADIC,
          SqlFunctionCategory.SYSTEM,
          false,
          false,
          Optionality.FORBIDDEN);
    }
  }
}
