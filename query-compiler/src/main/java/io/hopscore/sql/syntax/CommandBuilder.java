package io.hopscore.sql.syntax;

import com.google.common.collect.Streams;
import com.google.common.primitives.Longs;
import io.hopscore.core.Type;
import io.hopscore.sql.grammar.SqlBaseVisitor;
import io.hopscore.sql.grammar.SqlParser.AddColumnContext;
import io.hopscore.sql.grammar.SqlParser.AddLinkContext;
import io.hopscore.sql.grammar.SqlParser.AlterContext;
import io.hopscore.sql.grammar.SqlParser.AlterationContext;
import io.hopscore.sql.grammar.SqlParser.AssignmentsContext;
import io.hopscore.sql.grammar.SqlParser.CancelContext;
import io.hopscore.sql.grammar.SqlParser.ColumnContext;
import io.hopscore.sql.grammar.SqlParser.ColumnRuleContext;
import io.hopscore.sql.grammar.SqlParser.CompactContext;
import io.hopscore.sql.grammar.SqlParser.ConflictContext;
import io.hopscore.sql.grammar.SqlParser.CreateContext;
import io.hopscore.sql.grammar.SqlParser.CreateMacroContext;
import io.hopscore.sql.grammar.SqlParser.CreateSeriesContext;
import io.hopscore.sql.grammar.SqlParser.CreateTableContext;
import io.hopscore.sql.grammar.SqlParser.CreateViewContext;
import io.hopscore.sql.grammar.SqlParser.DeleteContext;
import io.hopscore.sql.grammar.SqlParser.DescribeContext;
import io.hopscore.sql.grammar.SqlParser.DropColumnContext;
import io.hopscore.sql.grammar.SqlParser.DropContext;
import io.hopscore.sql.grammar.SqlParser.DropLinkContext;
import io.hopscore.sql.grammar.SqlParser.ElementContext;
import io.hopscore.sql.grammar.SqlParser.ExplainContext;
import io.hopscore.sql.grammar.SqlParser.ForeignKeyContext;
import io.hopscore.sql.grammar.SqlParser.IdentifierContext;
import io.hopscore.sql.grammar.SqlParser.IdentifiersContext;
import io.hopscore.sql.grammar.SqlParser.InsertContext;
import io.hopscore.sql.grammar.SqlParser.JoinedContext;
import io.hopscore.sql.grammar.SqlParser.NameContext;
import io.hopscore.sql.grammar.SqlParser.NewNameContext;
import io.hopscore.sql.grammar.SqlParser.OptionContext;
import io.hopscore.sql.grammar.SqlParser.ReferenceContext;
import io.hopscore.sql.grammar.SqlParser.RenameColumnContext;
import io.hopscore.sql.grammar.SqlParser.RenameContext;
import io.hopscore.sql.grammar.SqlParser.RenameTableContext;
import io.hopscore.sql.grammar.SqlParser.RenamingContext;
import io.hopscore.sql.grammar.SqlParser.ReportContext;
import io.hopscore.sql.grammar.SqlParser.ShowPointsContext;
import io.hopscore.sql.grammar.SqlParser.UpdateContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Makes a {@link Command} of what the parser has found. */
final class CommandBuilder extends SqlBaseVisitor<Command> {
  private final Tokens tokens;
  private final Parsing in;
  private final QueryBuilder queries;
  private final NodeBuilder nodes;

  CommandBuilder(Tokens tokens, Parsing in) {
    this.tokens = tokens;
    this.in = in;
    this.queries = new QueryBuilder(in);
    this.nodes = new NodeBuilder(in, queries);
  }

  @Override
  public Command visitExplain(ExplainContext rule) {
    return new Command.Explain(queries.query(rule.query()), rule.analyze != null);
  }

  @Override
  public Command visitReport(ReportContext rule) {
    return Command.Report.valueOf(in.keyword(rule.what));
  }

  @Override
  public Command visitShowPoints(ShowPointsContext rule) {
    return new Command.ShowPoints(
        queries.query(rule.query()),
        rule.extremes != null,
        whole(rule.points, 1, Long.MAX_VALUE),
        whole(rule.segments, 1, Long.MAX_VALUE),
        whole(rule.first, 0, 0),
        whole(rule.last, 0, Long.MAX_VALUE));
  }

  @Override
  public Command visitDescribe(DescribeContext rule) {
    return rule.identifier() != null
        ? new Command.Describe(word(rule.identifier()))
        : new Command.DescribeQuery(queries.query(rule.query()));
  }

  @Override
  public Command visitCancel(CancelContext rule) {
    Node target = in.value(rule.LITERAL());
    if (target instanceof Node.Literal literal
        && (literal.constant().type() == Type.INTEGER || literal.constant().type() == Type.TEXT)) {
      return new Command.Cancel(literal.constant().value());
    }
    throw unexpected(target.at(), "a query's id, or its tag in quotes");
  }

  @Override
  public Command visitCreateTable(CreateTableContext rule) {
    List<Command.Column> columns = new ArrayList<>();
    List<Command.Rule> rules = new ArrayList<>();
    for (ElementContext element : rule.element()) {
      if (element.column() != null) {
        columns.add(column(element.column(), rules));
      } else if (element.foreignKey() != null) {
        rules.add(link(element.foreignKey()));
      } else {
        rules.add(
            new Command.Rule(
                Command.Rule.Kind.valueOf(in.keyword(element.kind)), words(element.identifiers())));
      }
    }
    return new Command.CreateTable(
        newName(rule.create(), rule.newName()),
        columns,
        rules,
        rule.query() == null ? null : queries.query(rule.query()));
  }

  @Override
  public Command visitCreateSeries(CreateSeriesContext rule) {
    Map<String, String> options = new TreeMap<>();
    for (OptionContext option : rule.option()) {
      Node.Word name = word(option.identifier(0));
      if (options.put(name.text().toLowerCase(Locale.ROOT), value(option)) != null) {
        throw name.at().error("The option " + name.text() + " is given twice");
      }
    }
    return new Command.CreateSeries(
        newName(rule.create(), rule.newName()), options, queries.query(rule.query()));
  }

  @Override
  public Command visitCreateView(CreateViewContext rule) {
    checkIsLasting(rule.create(), "view");
    return new Command.CreateView(
        newName(rule.create(), rule.newName()),
        texts(rule.identifiers()),
        queries.query(rule.query()),
        in.textFrom(rule.query()));
  }

  @Override
  public Command visitCreateMacro(CreateMacroContext rule) {
    checkIsLasting(rule.create(), "macro");
    if (rule.query() != null) {
      // Building its tree finds the mistakes that the grammar lets through.
      Query unused = queries.query(rule.query());
    }
    return new Command.CreateMacro(
        newName(rule.create(), rule.newName()),
        texts(rule.identifiers()),
        nodes.optional(rule.expr()),
        in.textFrom(rule.query() != null ? rule.query() : rule.expr()));
  }

  @Override
  public Command visitDrop(DropContext rule) {
    String what = in.keyword(rule.what);
    return new Command.Drop(
        Command.Drop.Kind.valueOf(what.equals("FUNCTION") ? "MACRO" : what),
        word(rule.identifier()),
        rule.ifExists() != null);
  }

  @Override
  public Command visitAlter(AlterContext rule) {
    return new Command.Alter(
        word(rule.identifier()), rule.ifExists() != null, alteration(rule.alteration()));
  }

  @Override
  public Command visitRename(RenameContext rule) {
    return new Command.Rename(rule.renaming().stream().map(this::renaming).toList());
  }

  @Override
  public Command visitCompact(CompactContext rule) {
    return new Command.Compact(word(rule.identifier()));
  }

  @Override
  public Command visitInsert(InsertContext rule) {
    if (rule.byName != null && !in.name(rule.byName).equalsIgnoreCase("NAME")) {
      throw unexpected(in.at(rule.byName), "NAME");
    }
    return new Command.Insert(
        target(rule.identifier(), rule.as),
        words(rule.identifiers()),
        rule.byName != null,
        queries.query(rule.query()),
        conflict(rule));
  }

  @Override
  public Command visitDelete(DeleteContext rule) {
    return new Command.Delete(
        target(rule.target().identifier(), rule.target().name()),
        sources(rule.joined()),
        nodes.optional(rule.expr()));
  }

  @Override
  public Command visitUpdate(UpdateContext rule) {
    return new Command.Update(
        target(rule.target().identifier(), rule.target().name()),
        assignments(rule.assignments()),
        sources(rule.joined()),
        nodes.optional(rule.expr()));
  }

  private long whole(org.antlr.v4.runtime.@Nullable Token terminal, long least, long otherwise) {
    if (terminal == null) {
      return otherwise;
    }
    Long count = Longs.tryParse(in.text(terminal));
    if (count == null || count < least) {
      throw unexpected(in.at(terminal), least > 0 ? "a whole number above 0" : "a whole number");
    }
    return count;
  }

  private void checkIsLasting(CreateContext create, String kind) {
    if (create.temporary != null) {
      throw in.at(create.temporary).error("A " + kind + " cannot be temporary");
    }
  }

  private Command.NewName newName(CreateContext create, NewNameContext rule) {
    if (create.replaces != null && rule.ifNotExists() != null) {
      throw in.at(rule).error("Write either OR REPLACE or IF NOT EXISTS");
    }
    return new Command.NewName(
        word(rule.identifier()),
        create.temporary != null,
        create.replaces != null,
        rule.ifNotExists() != null);
  }

  /** Its constraints are added to {@code rules}. */
  private Command.Column column(ColumnContext rule, List<Command.Rule> rules) {
    Node.Word name = word(rule.identifier());
    Node defaultValue = null;
    for (ColumnRuleContext each : rule.columnRule()) {
      String first = in.keyword(each.getStart());
      if (each.value() != null && defaultValue != null) {
        throw in.at(each).error("A column has one DEFAULT at most");
      } else if (each.value() != null) {
        defaultValue = nodes.visit(each.value());
      } else if (each.reference() != null) {
        rules.add(link(List.of(name), each.reference()));
      } else if (!first.equals("NULL")) {
        rules.add(new Command.Rule(Command.Rule.Kind.valueOf(first), List.of(name)));
      }
    }
    return new Command.Column(
        name,
        rule.type() == null
            ? null
            : new Command.Declared(in.at(rule.type()), nodes.type(rule.type())),
        defaultValue);
  }

  private Command.Rule link(ForeignKeyContext rule) {
    return link(words(rule.identifiers()), rule.reference());
  }

  private Command.Rule link(List<Node.Word> columns, ReferenceContext target) {
    return new Command.Rule(
        Command.Rule.Kind.FOREIGN,
        columns,
        new Command.Reference(word(target.identifier()), words(target.identifiers())));
  }

  private String value(OptionContext option) {
    if (option.LITERAL() == null) {
      return word(option.identifier(1)).text();
    }
    Node value = in.value(option.LITERAL());
    if (value instanceof Node.Literal literal && !literal.constant().isBound()) {
      return literal.constant().value() instanceof String text
              && literal.constant().type() == Type.TEXT
          ? text
          : literal.constant().spelling();
    }
    throw unexpected(value.at(), "a number, a text in quotes, true or false");
  }

  private Command.Alteration alteration(AlterationContext rule) {
    if (rule instanceof AddColumnContext add) {
      List<Command.Rule> rules = new ArrayList<>();
      return new Command.AddColumn(column(add.column(), rules), rules, add.ifNotExists() != null);
    } else if (rule instanceof DropColumnContext drop) {
      return new Command.DropColumn(word(drop.identifier()), drop.ifExists() != null);
    } else if (rule instanceof AddLinkContext add) {
      return new Command.AddLink(link(add.foreignKey()));
    } else if (rule instanceof DropLinkContext drop) {
      return new Command.DropLink(word(drop.identifier()));
    } else if (rule instanceof RenameTableContext rename) {
      return new Command.RenameTo(word(rename.identifier()).text());
    }
    return renaming(((RenameColumnContext) rule).renaming());
  }

  private Command.Renaming renaming(RenamingContext rule) {
    return new Command.Renaming(word(rule.identifier(0)), word(rule.identifier(1)));
  }

  private Command.Target target(IdentifierContext table, @Nullable NameContext alias) {
    return new Command.Target(
        word(table), alias == null ? word(table) : new Node.Word(in.at(alias), in.name(alias)));
  }

  private Command.@Nullable Conflict conflict(InsertContext insert) {
    ConflictContext rule = insert.conflict();
    if (rule == null) {
      return insert.usual == null
          ? null
          : new Command.Conflict(
              in.at(insert.usual),
              List.of(),
              in.keyword(insert.usual).equals("REPLACE"),
              List.of(),
              null);
    } else if (insert.usual != null) {
      throw in.at(rule).error("Write either OR REPLACE, OR IGNORE or ON CONFLICT");
    }
    return new Command.Conflict(
        in.at(rule),
        words(rule.identifiers()),
        false,
        rule.assignments() == null ? List.of() : assignments(rule.assignments()),
        nodes.optional(rule.expr()));
  }

  private List<Command.Setting> assignments(AssignmentsContext rule) {
    return Streams.zip(
            rule.identifier().stream(),
            rule.expr().stream(),
            (column, value) -> new Command.Setting(word(column), nodes.expr(value)))
        .toList();
  }

  private List<FromItem> sources(List<JoinedContext> rules) {
    return rules.stream().map(new FromBuilder(in, queries, nodes)::joined).toList();
  }

  private List<String> texts(@Nullable IdentifiersContext rule) {
    return words(rule).stream().map(Node.Word::text).toList();
  }

  private List<Node.Word> words(@Nullable IdentifiersContext rule) {
    return rule == null ? List.of() : rule.identifier().stream().map(this::word).toList();
  }

  private Node.Word word(IdentifierContext rule) {
    Position at = in.at(rule);
    if (!at.token().isName()) {
      throw unexpected(at, "a name");
    }
    return new Node.Word(at, at.token().text());
  }

  private Misuse unexpected(Position at, String wanted) {
    return at.error("Expected " + wanted + ", and found " + tokens.quote(at.token()));
  }
}
