package io.hopscore.sql;

import io.hopscore.api.HopscoreException;
import io.hopscore.plan.logical.Aggregates;
import io.hopscore.sql.bind.Binder;
import io.hopscore.sql.bind.NamedRows;
import io.hopscore.sql.syntax.Command;
import io.hopscore.sql.syntax.Misuse;
import io.hopscore.sql.syntax.Node;
import io.hopscore.store.View;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** Checks a new view or macro. Both are stored as text, which is bound again at each use. */
final class ViewDefinition {
  private ViewDefinition() {}

  static View of(Command.CreateView create, Reading reading) {
    if (reading.hasParameters()) {
      throw HopscoreException.invalid("A view cannot have parameters.");
    }
    String name = create.name().name().text();
    List<String> columns = create.columns();
    int width = reading.plan("query", create.query()).schema().getFields().size();
    if (!columns.isEmpty()
        && (columns.size() != width || !NamedRows.unique(columns).equals(columns))) {
      throw HopscoreException.invalid(
          "The view " + name + " needs " + width + " different names for its columns, or none.");
    }
    View view = new View(name, columns, create.text(), View.Kind.VIEW);
    Map<String, View> views = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    views.putAll(reading.catalog().views());
    views.put(name, view);
    try {
      Statement.Query unused = reading.planText(view.sql(), views);
    } catch (Misuse e) {
      // The same query has just been bound without this view.
      throw HopscoreException.invalid("The view " + name + " must not use itself.");
    }
    return view;
  }

  /** Only the syntax of a macro is checked, since its types depend on each use. */
  static View of(Command.CreateMacro create, Reading reading) {

    Node.Word name = create.name().name();
    Node value = create.value();
    if (reading.hasParameters()) {
      throw HopscoreException.invalid(
          "A macro cannot hold a ?. Name its parameters in its parentheses.");
    } else if (Binder.isBuiltIn(name.text().toLowerCase(Locale.ROOT))) {
      throw name.at().error(name.text() + " is a built-in function. Give the macro another name");
    } else if (!NamedRows.unique(create.parameters()).equals(create.parameters())) {
      throw name.at().error("The parameters of a macro need different names");
    } else if (value == null) {
      return new View(name.text(), create.parameters(), create.text(), View.Kind.TABLE_MACRO);
    } else if (value.contains(ViewDefinition::readsOtherRows)) {
      throw name.at()
          .unsupported("An aggregate, a window function or unnest in a macro, outside a subquery,");
    }
    return new View(
        name.text(), create.parameters(), "SELECT " + create.text(), View.Kind.VALUE_MACRO);
  }

  private static boolean readsOtherRows(Node node) {
    return node instanceof Node.Aggregation
        || (node instanceof Node.Call call
            && (Aggregates.names().contains(call.name()) || call.name().equals("unnest")));
  }
}
