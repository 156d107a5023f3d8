package io.hopscore.sql;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.ArrowTypes;
import io.hopscore.sql.syntax.Command;
import io.hopscore.sql.syntax.Node;
import io.hopscore.store.Link;
import io.hopscore.store.table.Constraints;
import io.hopscore.store.table.Table;
import java.util.List;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * Checks what a table declares with {@code REFERENCES}. The table may link to itself, so it is
 * given as the statement will leave it.
 */
record LinkBinder(String table, Schema schema, Constraints constraints, Reading reading) {
  List<Link> bindAll(List<Command.Rule> rules) {
    List<Command.Rule> links = rules.stream().filter(rule -> rule.reference() != null).toList();
    List<Link> bound = links.stream().map(this::bind).toList();
    // This refuses a column that has two.
    List<Integer> unused =
        Reading.columns(links.stream().map(rule -> rule.columns().get(0)).toList(), schema);
    return bound;
  }

  Link bind(Command.Rule rule) {
    Command.Reference reference = requireNonNull(rule.reference());
    Node.Word name = rule.columns().get(0);
    if (rule.columns().size() > 1 || reference.columns().size() > 1) {
      throw name.at().unsupported("A foreign key of several columns");
    }
    Field from = schema.getFields().get(Reading.column(name, schema));
    LinkBinder target = reference.table().text().equalsIgnoreCase(table) ? this : of(reference);
    Field to =
        target
            .schema
            .getFields()
            .get(
                reference.columns().isEmpty()
                    ? target.primaryKey(reference.table())
                    : Reading.column(reference.columns().get(0), target.schema));
    Link link = new Link(table, from.getName(), target.table, to.getName());
    if (link.isLoop()) {
      throw name.at().error("A column cannot link to itself");
    } else if (ArrowTypes.typeOf(from) != ArrowTypes.typeOf(to)) {
      throw name.at()
          .error(
              "%s is %s, and cannot link to %s of %s, which is %s"
                  .formatted(
                      from.getName(),
                      ArrowTypes.sqlName(from),
                      to.getName(),
                      target.table,
                      ArrowTypes.sqlName(to)));
    }
    return link;
  }

  private LinkBinder of(Command.Reference reference) {
    Table other = reading.table(reference.table());
    return new LinkBinder(other.name(), other.schema(), other.definition().constraints(), reading);
  }

  private int primaryKey(Node.Word name) {
    return constraints.unique().stream()
        .filter(constraints.notNull()::containsAll)
        .findFirst()
        .filter(key -> key.size() == 1)
        .orElseThrow(
            () ->
                name.at()
                    .error(
                        table + " has no primary key of one column",
                        "Name the column, as in REFERENCES " + table + " (id)."))
        .get(0);
  }
}
