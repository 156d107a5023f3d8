package io.hopscore.sql;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.sql.JoinConditionType;
import org.apache.calcite.sql.JoinType;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorNamespace;
import org.apache.calcite.sql.validate.SqlValidatorUtil;
import org.jspecify.annotations.Nullable;

/**
 * The columns that a FROM clause offers. Reading them also turns {@code USING} and {@code NATURAL}
 * into {@code ON}, since Calcite cannot chain those.
 */
final class FromColumns {
  /** A column, and the qualified expression that reads it. */
  record Column(String table, String name, SqlNode value) {}

  private final SqlValidator validator;
  private final Builtins builtins;
  private final List<Column> qualified = new ArrayList<>();
  private final List<Column> visible;

  FromColumns(@Nullable SqlNode from, SqlValidator validator, Builtins builtins) {
    this.validator = validator;
    this.builtins = builtins;
    this.visible = from == null ? List.of() : read(from);
  }

  /** The columns that an identifier may mean; for a star, all that it stands for. */
  List<Column> matching(SqlIdentifier id) {
    String name = id.names.get(id.names.size() - 1);
    if (id.names.size() == 1) {
      return id.isStar() ? visible : named(visible, name);
    }
    List<Column> own =
        qualified.stream()
            .filter(each -> id.names.size() == 2 && each.table.equalsIgnoreCase(id.names.get(0)))
            .toList();
    return id.isStar() ? own : named(own, name);
  }

  private List<Column> read(SqlNode node) {
    if (node instanceof SqlJoin join) {
      return join(join, read(join.getLeft()), read(join.getRight()));
    } else if (node.getKind() == SqlKind.LATERAL) {
      return read(((SqlCall) node).operand(0));
    }
    String table = SqlValidatorUtil.alias(node);
    SqlValidatorNamespace namespace = validator.getNamespace(node);
    if (table == null || namespace == null) {
      throw Misuse.unsupported(node, node.getKind() + " in FROM");
    }
    List<Column> columns = new ArrayList<>();
    for (String name : namespace.getRowType().getFieldNames()) {
      columns.add(
          new Column(
              table, name, new SqlIdentifier(List.of(table, name), node.getParserPosition())));
    }
    qualified.addAll(columns);
    return columns;
  }

  private List<Column> join(SqlJoin join, List<Column> left, List<Column> right) {
    List<Column> columns = new ArrayList<>(left);
    List<Column> rest = new ArrayList<>(right);
    SqlParserPos at = join.getParserPosition();
    List<SqlNode> equalities = new ArrayList<>();
    for (SqlIdentifier name : common(join, left, right)) {
      Column ours = only(left, name, "left");
      Column theirs = only(right, name, "right");
      equalities.add(
          builtins.operator("=").createCall(name.getParserPosition(), ours.value, theirs.value));
      SqlNode merged =
          switch (join.getJoinType()) {
            case RIGHT -> theirs.value;
            case FULL -> builtins.operator("coalesce").createCall(at, ours.value, theirs.value);
            default -> ours.value;
          };
      columns.set(left.indexOf(ours), new Column(ours.table, ours.name, merged));
      rest.remove(theirs);
    }
    columns.addAll(rest);
    if (!equalities.isEmpty()) {
      join.setOperand(1, SqlLiteral.createBoolean(false, at));
      join.setOperand(4, JoinConditionType.ON.symbol(at));
      join.setOperand(5, SqlUtil.createCall(SqlStdOperatorTable.AND, at, equalities));
    } else if (join.getCondition() != null) {
      join.setOperand(
          5,
          Names.replace(
              join.getCondition(),
              id -> {
                List<Column> found = id.isSimple() ? named(columns, id.getSimple()) : List.of();
                return found.size() == 1 ? found.get(0).value.clone(id.getParserPosition()) : id;
              }));
    }
    return join.getJoinType() != JoinType.LEFT_SEMI_JOIN
            && join.getJoinType() != JoinType.LEFT_ANTI_JOIN
        ? columns
        : left;
  }

  private static List<SqlIdentifier> common(SqlJoin join, List<Column> left, List<Column> right) {
    if (join.getCondition() instanceof SqlNodeList using) {
      return using.stream().map(SqlIdentifier.class::cast).toList();
    } else if (!join.isNatural()) {
      return List.of();
    }
    List<SqlIdentifier> names =
        left.stream()
            .filter(column -> !named(right, column.name).isEmpty())
            .map(column -> new SqlIdentifier(column.name, join.getParserPosition()))
            .toList();
    if (names.isEmpty() || join.getCondition() != null) {
      throw new Misuse(join, "A NATURAL JOIN needs a column in common, and no condition", "");
    }
    return names;
  }

  private static Column only(List<Column> columns, SqlIdentifier name, String side) {
    List<Column> found = named(columns, name.getSimple());
    if (found.size() != 1) {
      throw new Misuse(
          name,
          "The "
              + side
              + " side of this join has "
              + (found.isEmpty() ? "no column " : "more than one column ")
              + name.getSimple(),
          Suggestions.near(name.getSimple(), Lists.transform(columns, Column::name)));
    }
    return found.get(0);
  }

  private static List<Column> named(List<Column> columns, String name) {
    return columns.stream().filter(column -> column.name.equalsIgnoreCase(name)).toList();
  }
}
