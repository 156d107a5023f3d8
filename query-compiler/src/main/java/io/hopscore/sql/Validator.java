package io.hopscore.sql;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.apache.calcite.config.NullCollation;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlWith;
import org.apache.calcite.sql.validate.SqlConformance;
import org.apache.calcite.sql.validate.SqlConformanceEnum;
import org.apache.calcite.sql.validate.SqlDelegatingConformance;
import org.apache.calcite.sql.validate.SqlMoniker;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorCatalogReader;
import org.apache.calcite.sql.validate.SqlValidatorImpl;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.SqlValidatorUtil;

/** Calcite's validator, with DuckDB's rules for the names of columns. */
final class Validator extends SqlValidatorImpl {
  static final SqlConformance CONFORMANCE =
      new SqlDelegatingConformance(SqlConformanceEnum.LENIENT) {
        @Override
        public SelectAliasLookup isSelectAlias() {
          return SelectAliasLookup.LEFT_TO_RIGHT;
        }

        @Override
        public boolean isNonStrictGroupBy() {
          return false;
        }
      };

  private final IdentityHashMap<SqlSelect, List<String>> names = new IdentityHashMap<>();

  Validator(Builtins builtins, SqlValidatorCatalogReader catalog, RelDataTypeFactory types) {
    super(
        builtins,
        catalog,
        types,
        SqlValidator.Config.DEFAULT
            .withConformance(CONFORMANCE)
            .withIdentifierExpansion(true)
            .withDefaultNullCollation(NullCollation.LAST));
  }

  /** The names of a validated query's columns. Unlike Calcite's, they may repeat. */
  List<String> columnNames(SqlNode query) {
    if (query instanceof SqlWith with) {
      return columnNames(with.body);
    } else if (query.isA(SqlKind.SET_QUERY)) {
      return columnNames(((SqlCall) query).operand(0));
    }
    List<String> known = names.get(query);
    return known != null ? known : getValidatedNodeType(query).getFieldNames();
  }

  @Override
  protected RelDataType validateSelectList(
      SqlNodeList items, SqlSelect select, RelDataType target) {
    Set<String> aliases = new HashSet<>();
    for (SqlNode item : items) {
      if (item instanceof SqlIdentifier column && !column.isStar()) {
        respell(column, getWhereScope(select));
      }
      aliases.add(SqlValidatorUtil.alias(item, 0));
    }
    RelDataType type = super.validateSelectList(items, select, target);
    List<String> found = new ArrayList<>(type.getFieldNames());
    for (int i = 0; i < found.size(); i++) {
      // A star renames the columns that repeat.
      SqlNode item = org.apache.calcite.sql.SqlUtil.stripAs(select.getSelectList().get(i));
      if (item instanceof SqlIdentifier column && !aliases.contains(found.get(i))) {
        found.set(i, column.names.get(column.names.size() - 1));
      }
    }
    names.putIfAbsent(select, found);
    return type;
  }

  /** Gives a column the spelling that it has in its table. */
  private static void respell(SqlIdentifier column, SqlValidatorScope scope) {
    int last = column.names.size() - 1;
    List<SqlMoniker> candidates = new ArrayList<>();
    if (last == 0) {
      scope.findAllColumnNames(candidates);
    }
    String written = column.names.get(last);
    String spelling =
        last > 0
            ? com.google.common.collect.Iterables.getLast(
                scope.fullyQualify(column).identifier.names)
            : candidates.stream()
                .map(candidate -> candidate.getFullyQualifiedNames().get(0))
                .filter(written::equalsIgnoreCase)
                .findFirst()
                .orElse(written);
    column.assignNamesFrom(column.setName(last, spelling));
  }
}
