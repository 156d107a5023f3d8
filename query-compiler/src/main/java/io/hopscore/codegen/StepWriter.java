package io.hopscore.codegen;

import static io.hopscore.codegen.JavaValue.ALWAYS;
import static io.hopscore.codegen.JavaValue.NEVER;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.codegen.KernelSpec.Read;
import io.hopscore.codegen.KernelSpec.Step;
import io.hopscore.codegen.KernelSpec.Walk;
import io.hopscore.encoding.PlainReader;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** Writes the loop of one hop, with each column's decoder named by its class. */
final class StepWriter {
  private final KernelClass kernel;
  private final ExpressionWriter expressions;
  private final JavaSource body;
  private final int number;
  private final Step step;
  private final Map<Expr.Ref, Read> columns =
      new TreeMap<>(Comparator.comparingInt(Expr.Ref::column));
  private final ColumnVariables variables;
  private final Map<Integer, String> readers = new HashMap<>();
  // A key column need not be read: in a matching row it has the id that was looked for.
  private final Map<Integer, String> matchedIds = new HashMap<>();
  // The segment being read, and where the variables that depend on it are declared.
  private String segment = "0";
  private JavaSource segmentScope;
  private String deletions = "";
  // Takes the first row of a block, and whether any row of that is deleted.
  private BiConsumer<String, String> wholeBlock = (row, marked) -> {};

  StepWriter(KernelSpec spec, int number, KernelClass kernel, ExpressionWriter expressions) {
    this.kernel = kernel;
    this.expressions = expressions;
    this.body = kernel.body;
    this.number = number;
    this.step = spec.steps().get(number);
    this.segmentScope = kernel.prologue;
    this.variables = new ColumnVariables(step, columns, kernel, expressions);
    spec.columns()
        .forEach(
            (ref, read) -> {
              if (ref.atom() == step.atom()) {
                columns.put(ref, read);
              }
            });
  }

  /** Visits the rows that {@code run} is given. */
  void writeGivenRows(Runnable inner) {
    segment = "segment";
    declareReaders();
    writeLoop("from", "to", inner);
  }

  /**
   * Has the block loop offer each whole block of a column to {@link IdReader#countBitmap} first.
   */
  void countBitmaps(Expr.Ref column, String weight) {
    wholeBlock =
        (row, marked) ->
            body.block(
                "if "
                    + Logic.all(
                        "(" + row + " & 127) == 0", row + " + 128 <= to", Logic.not(marked)),
                () -> {
                  String call =
                      "%s.countBitmap(%s >>> 7, %s, reached, low)"
                          .formatted(readers.get(column.column()), row, weight);
                  String counted = local("int", "counted", call);
                  body.line("if (%s < 0) { outgrown = true; return; }", counted);
                  body.line("if (%s > 0) continue;", counted);
                });
  }

  /** Reads one row of the source's batch. */
  void writeRow(String row) {
    variables.readHeld("input", row, NEVER);
  }

  /** Skips the paths that fail this hop's conditions. */
  void writeFilters() {
    if (step.role() == Atom.Role.INNER) {
      skipUnless(expressions.allTrue(step.on()));
    }
    skipUnless(expressions.allTrue(step.filters()));
  }

  /** Visits the rows that match the path so far, as the hop's role says. */
  void writeHop(Runnable inner) {
    List<String> keys = new ArrayList<>();
    for (KernelSpec.Key key : step.keys()) {
      keys.add(local("int", "key", Logic.bare(expressions.idIn(key.dictionary(), key.value()))));
    }
    for (int k = 0; k < keys.size() && !step.held(); k++) {
      matchedIds.put(step.keys().get(k).column(), keys.get(k));
    }
    String known = Logic.all(Lists.transform(keys, key -> "(" + key + " != 0)"));
    Runnable filtered =
        () -> {
          writeFilters();
          inner.run();
        };
    switch (step.role()) {
      case INNER -> {
        skipUnless(known);
        if (step.walk() == Walk.DIRECT) {
          String row = directRow(keys.get(0));
          declareReaders();
          read(row, NEVER);
          filtered.run();
        } else {
          forEachSegment(
              () -> {
                if (step.segmented() && !keys.isEmpty()) {
                  body.line(
                      "if (%s[%s].lacks(%s)) continue;", offsetTables(), segment, keys.get(0));
                }
                withRange(keys, ALWAYS, (from, to) -> writeLoop(from, to, filtered));
              });
        }
      }
      case SEMI, ANTI -> {
        String found = local("boolean", "found", NEVER);
        forEachSegment(() -> withRange(keys, known, (from, to) -> writeSearch(from, to, found)));
        skipUnless(step.role() == Atom.Role.SEMI ? found : Logic.not(found));
        filtered.run();
      }
      case LEFT -> writeLeft(keys, known, filtered);
    }
  }

  /** Visits the given rows of the source, a few thousand edges of this hop at a time. */
  void writeListed(StepWriter source, Runnable inner) {
    String edges = kernel.field("EdgeList", "edges", "new EdgeList()");
    KernelSpec.Key key = step.keys().get(0);
    body.block(
        "for (int next = from; next < to; )",
        () -> {
          body.block(
              "for (" + edges + ".clear(); next < to && " + edges + ".hasRoom(); next++)",
              () -> {
                source.writeRow("next");
                source.writeFilters();
                String id =
                    local(
                        "int", "key", Logic.bare(expressions.idIn(key.dictionary(), key.value())));
                skipUnless("(" + id + " != 0)");
                body.line("%s.add(next, %s);", edges, id);
              });
          forEachSegment(() -> writeEdges(edges, source, inner));
        });
  }

  private void writeEdges(String edges, StepWriter source, Runnable inner) {
    declareReaders();
    body.line("%s.find(%s);", edges, offsets());
    body.block(
        "for (int listed = %s.take(); listed > 0; listed = %1$s.take())".formatted(edges),
        () -> {
          body.line("count(listed);");
          String sources = local("int[]", "sources", edges + ".sources()");
          Map<Integer, String> ids = decode("ids", ".gather(" + edges + ".rows(), listed)", "edge");
          body.block(
              "for (int edge = 0; edge < listed; edge++)",
              () -> {
                skipDeleted(ALWAYS, edges + ".rows()[edge]");
                source.writeRow(local("int", "source", sources + "[edge]"));
                bind(ids);
                writeFilters();
                inner.run();
              });
        });
  }

  private String directRow(String key) {
    if (!step.segmented() && !step.marked()) {
      return local("int", "row", key + " - 1");
    }
    String rows =
        kernel.constant("UniqueRows", step.name() + "_unique", "in.uniqueRows(" + number + ")");
    String place = local("long", "place", rows + ".find(" + key + ")");
    body.line("if (%s < 0) continue;", place);
    segment = local("int", "segment", "(int) (" + place + " >>> 32)");
    segmentScope = body;
    return local("int", "row", "(int) " + place);
  }

  private void writeSearch(String from, String to, String found) {
    String row = kernel.name(step.name() + "_row");
    body.block(
        "for (int %s = %s; %1$s < %s && !%s; %1$s++)".formatted(row, from, to, found),
        () -> {
          body.line("count(1);");
          skipDeleted(ALWAYS, row);
          read(row, NEVER);
          body.line("%s = %s;", found, Logic.bare(expressions.allTrue(step.on())));
        });
  }

  /** After the real segments comes one more round, of a single row of nulls, if nothing matched. */
  private void writeLeft(List<String> keys, String known, Runnable inner) {
    String matched = local("boolean", "matched", NEVER);
    String round = kernel.name(step.name() + "_round");
    body.block(
        "for (int %s = 0; %1$s < %s + (%s ? 0 : 1); %1$s++)".formatted(round, segments(), matched),
        () -> {
          String padding = local("boolean", "padding", round + " == " + segments());
          if (step.segmented()) {
            segment = local("int", "segment", padding + " ? 0 : " + round);
            segmentScope = body;
          }
          withRange(
              keys,
              Logic.all(Logic.not(padding), known),
              (from, to) -> {
                body.line("if (%s) %s = 1;", padding, to);
                forEachRow(
                    from,
                    to,
                    padding,
                    () -> {
                      skipUnless(Logic.any(List.of(padding, expressions.allTrue(step.on()))));
                      body.line("%s = true;", matched);
                      inner.run();
                    });
              });
        });
  }

  private void forEachSegment(Runnable inner) {
    if (!step.segmented()) {
      inner.run();
      return;
    }
    segment = kernel.name(step.name() + "_segment");
    segmentScope = body;
    body.block("for (int %s = 0; %1$s < %s; %1$s++)".formatted(segment, segments()), inner);
  }

  private String segments() {
    return step.segmented()
        ? kernel.constant("int", step.name() + "_segments", "in.rows(" + number + ").length")
        : "1";
  }

  /** Finds the rows with these keys, or none where {@code condition} fails. */
  private void withRange(List<String> keys, String condition, BiConsumer<String, String> inner) {
    declareReaders();
    String start = "0";
    String end;
    if (keys.isEmpty()) {
      end =
          step.held()
              ? batch() + ".size()"
              : kernel.constant("int[]", step.name() + "_rows", "in.rows(" + number + ")")
                  + "["
                  + segment
                  + "]";
    } else {
      String offsets = offsets();
      start = offsets + ".start(" + keys.get(0) + ")";
      end = offsets + ".start(" + keys.get(0) + " + 1)";
    }
    String from = local("int", "from", Logic.bare(Logic.choose(condition, start, "0")));
    String to = local("int", "to", Logic.bare(Logic.choose(condition, end, "0")));
    for (int k = 1; k < keys.size(); k++) {
      String reader = requireNonNull(readers.get(step.keys().get(k).column()));
      body.line("%s = %s.lowerBound(%s, %s, %s + 1);", to, reader, from, to, keys.get(k));
      body.line("%s = %s.lowerBound(%s, %s, %s);", from, reader, from, to, keys.get(k));
    }
    inner.accept(from, to);
  }

  private void writeLoop(String from, String to, Runnable inner) {
    if (step.walk() != Walk.BLOCKS) {
      forEachRow(from, to, NEVER, inner);
      return;
    }
    String row = kernel.name(step.name() + "_row");
    String i = kernel.name(step.name() + "_i");
    body.block(
        "for (int %s = %s; %1$s < %s; %1$s = (%1$s | 127) + 1)".formatted(row, from, to),
        () -> {
          body.line("count(128);");
          String marked =
              step.marked()
                  ? local("boolean", "marked", deletions + ".inBlockOf(" + row + ")")
                  : NEVER;
          wholeBlock.accept(row, marked);
          Map<Integer, String> ids = decode("block", ".block(" + row + " >>> 7)", i);
          String end = local("int", "end", "Math.min(128, " + to + " - (" + row + " & ~127))");
          body.block(
              "for (int %s = %s & 127; %1$s < %s; %1$s++)".formatted(i, row, end),
              () -> {
                skipDeleted(marked, "(" + row + " & ~127) + " + i);
                bind(ids);
                inner.run();
              });
        });
  }

  /**
   * Has each column's reader fill an array, and returns each column's id at an index into those.
   */
  private Map<Integer, String> decode(String suffix, String call, String index) {
    Map<Integer, String> ids = new HashMap<>(matchedIds);
    columns.forEach(
        (ref, read) ->
            ids.computeIfAbsent(
                ref.column(),
                column ->
                    local("int[]", read.name() + "_" + suffix, readers.get(column) + call)
                        + "["
                        + index
                        + "]"));
    return ids;
  }

  private void bind(Map<Integer, String> ids) {
    columns.forEach(
        (ref, read) -> variables.bindId(ref, read, requireNonNull(ids.get(ref.column()))));
  }

  private String offsets() {
    return kernel.local(
        segmentScope, "Offsets", step.name() + "_offsets", offsetTables() + "[" + segment + "]");
  }

  private String offsetTables() {
    return kernel.constant(
        "Offsets[]", step.name() + "_offset_tables", "in.offsets(" + number + ")");
  }

  private void skipDeleted(String possible, String row) {
    if (step.marked()) {
      body.line(
          "if (%s) continue;", Logic.bare(Logic.all(possible, deletions + ".has(" + row + ")")));
    }
  }

  private void forEachRow(String from, String to, String padding, Runnable inner) {
    String row = kernel.name(step.name() + "_row");
    body.line("count(%s - %s);", to, from);
    body.block(
        "for (int %s = %s; %1$s < %s; %1$s++)".formatted(row, from, to),
        () -> {
          skipDeleted(Logic.not(padding), row);
          read(row, padding);
          inner.run();
        });
  }

  private void read(String row, String padding) {
    if (!step.held()) {
      columns.forEach(
          (ref, read) -> {
            String id =
                matchedIds.getOrDefault(
                    ref.column(), readers.get(ref.column()) + ".get(" + row + ")");
            variables.bindId(ref, read, Logic.choose(padding, "0", id));
          });
    } else if (number == 0) {
      writeRow(row);
    } else if (step.keys().isEmpty()) {
      variables.readHeld(batch(), row, padding);
    } else if (!columns.isEmpty()) {
      String at = Logic.choose(padding, "0", readers.get(step.keys().size()) + ".get(" + row + ")");
      variables.readHeld(batch(), local("int", "at", Logic.bare(at)), padding);
    }
  }

  private void declareReaders() {
    if (step.marked()) {
      String all =
          kernel.constant(
              "Deletions[]", step.name() + "_deletions", "in.deletions(" + number + ")");
      deletions =
          kernel.local(
              segmentScope, "Deletions", step.name() + "_deleted", all + "[" + segment + "]");
    }
    if (!step.held()) {
      columns.forEach(
          (ref, read) -> {
            if (!matchedIds.containsKey(ref.column())) {
              declareReader(ref.column(), read.name(), read.reader());
            }
          });
    } else if (!step.keys().isEmpty()) {
      declareReader(step.keys().size(), "rows", PlainReader.class);
    }
    step.keys().stream().skip(1).forEach(key -> declareReader(key.column(), "key", key.reader()));
  }

  private void declareReader(int column, String name, Class<?> reader) {
    if (!readers.containsKey(column)) {
      String prefix = step.name() + "_" + name;
      String type = reader.getSimpleName();
      String all =
          kernel.field(
              "IdReader[]", prefix + "_readers", "in.readers(" + number + ", " + column + ")");
      readers.put(
          column,
          kernel.local(
              segmentScope,
              type,
              prefix + "_reader",
              "(" + type + ") " + all + "[" + segment + "]"));
    }
  }

  private String batch() {
    return kernel.constant("Batch", step.name() + "_batch", "in.batch(" + number + ")");
  }

  private String local(String type, String name, String value) {
    return kernel.local(body, type, step.name() + "_" + name, value);
  }

  private void skipUnless(String condition) {
    if (condition.equals(NEVER)) {
      // Janino refuses statements that it can prove unreachable.
      body.line("if (size >= 0) continue;");
    } else if (!condition.equals(ALWAYS)) {
      body.line("if (%s) continue;", Logic.bare(Logic.not(condition)));
    }
  }
}
