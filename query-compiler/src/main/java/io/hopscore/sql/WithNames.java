package io.hopscore.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlJoin;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlLiteral;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.SqlUtil;
import org.apache.calcite.sql.SqlWithItem;
import org.apache.calcite.sql.util.SqlShuttle;
import org.jspecify.annotations.Nullable;

/**
 * Gives each name from WITH one spelling, since Calcite matches those by their letter case. It also
 * keeps the mark RECURSIVE on only those that use themselves.
 */
final class WithNames extends SqlShuttle {
  private final Map<String, String> spellings = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final List<String> uses = new ArrayList<>();

  @Override
  public @Nullable SqlNode visit(SqlCall call) {
    if (call instanceof SqlWithItem item) {
      String name = spellings.computeIfAbsent(item.name.getSimple(), first -> first);
      int before = uses.size();
      item.query.accept(this);
      boolean recursive =
          item.recursive.booleanValue()
              && item.query.getKind() == SqlKind.UNION
              && uses.subList(before, uses.size()).contains(name);
      item.name = item.name.setName(0, name);
      item.recursive = SqlLiteral.createBoolean(recursive, item.getParserPosition());
      return item;
    } else if (call instanceof SqlSelect select) {
      respell(select.getFrom());
    }
    return super.visit(call);
  }

  private void respell(@Nullable SqlNode from) {
    if (from instanceof SqlJoin join) {
      respell(join.getLeft());
      respell(join.getRight());
    } else if (from != null
        && SqlUtil.stripAs(from) instanceof SqlIdentifier table
        && table.isSimple()
        && spellings.containsKey(table.getSimple())) {
      table.assignNamesFrom(table.setName(0, spellings.get(table.getSimple())));
      uses.add(table.getSimple());
    }
  }
}
