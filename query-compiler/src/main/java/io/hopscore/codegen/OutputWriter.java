package io.hopscore.codegen;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Aggregate.Kind;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Output;
import io.hopscore.runtime.Vector;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Writes the innermost statements of a kernel, which add a path to the output. */
final class OutputWriter {
  private final KernelClass kernel;
  private final ExpressionWriter expressions;
  private final JavaSource body;
  private final Output output;
  private final boolean binned;
  private final KernelSpec.Tally tally;
  private final List<CompiledKernel.Yield> yields = new ArrayList<>();

  OutputWriter(KernelSpec spec, KernelClass kernel, ExpressionWriter expressions) {
    this.kernel = kernel;
    this.expressions = expressions;
    this.body = kernel.body;
    this.output = spec.output();
    this.tally = spec.tally();
    this.binned = spec.loop() == KernelSpec.Loop.BINS;
  }

  /** The forms of the output's columns, once they have been written. */
  List<CompiledKernel.Yield> yields() {
    return yields;
  }

  /** Adds a row, or updates a group. */
  void write() {
    if (tally != KernelSpec.Tally.NONE) {
      writeDense();
      return;
    }
    switch (output.mode()) {
      case ROWS -> {
        if (binned) {
          store(
              kernel.local(
                  body,
                  "int",
                  "place",
                  "bins.place(" + expressions.value(output.columns().get(0)).id() + ")"));
        } else {
          append();
        }
      }
      case TOTAL -> update("0");
      case GROUPS -> {
        body.line("if (size == mostGroups) reviewGroups();");
        String group = kernel.local(body, "int", "group", slot());
        body.block("if (" + group + " == size)", this::append);
        update(group);
      }
    }
  }

  /** Updates accumulators that are dense in the one key, which therefore needs no array. */
  private void writeDense() {
    JavaValue key = expressions.value(output.columns().get(0));
    yields.add(new CompiledKernel.Yield(key.type(), key.dictionary(), key.nullable()));
    String target = kernel.local(body, "int", "target", key.id() + " - low");
    if (tally == KernelSpec.Tally.BYTES) {
      yields.add(new CompiledKernel.Yield(Type.INTEGER, KernelSpec.UNCODED, false));
      String added = expressions.value(output.aggregates().get(0).argument()).code();
      String count = kernel.local(body, "long", "count", "reached[" + target + "] + " + added);
      body.line("reached[%s] = (byte) %s;", target, count);
      body.line("if (%s >>> 7 != 0) { outgrown = true; return; }", count);
      return;
    } else if (tally == KernelSpec.Tally.FLAGS) {
      body.line("reached[%s] = 1;", target);
    }
    update(target);
  }

  private String slot() {
    List<JavaValue> keys =
        output.columns().stream()
            .filter(key -> !key.isConstant())
            .distinct()
            .map(expressions::value)
            .toList();
    if (keys.size() == 1 && keys.get(0).isCoded()) {
      String groups =
          kernel.field("IdGroups", "groups", "idGroups(in, " + keys.get(0).dictionary() + ")");
      return groups + ".slot(" + keys.get(0).id() + ")";
    }
    return keys.stream()
        .map(this::number)
        .reduce((first, second) -> valueGroups() + ".slot(" + first + ", " + second + ")")
        .map(Logic::bare)
        .orElse("0");
  }

  private String number(JavaValue key) {
    if (key.isCoded()) {
      return key.id();
    }
    String groups = valueGroups();
    return Logic.choose(
        key.isNull(), groups + ".nullSlot()", groups + ".slot(" + counted(key) + ")");
  }

  private static String counted(JavaValue value) {
    return value.type().isHeldAsText() ? "counted(" + Logic.bare(value.code()) + ")" : value.code();
  }

  private String valueGroups() {
    return kernel.field("ValueGroups", "groups", "valueGroups()");
  }

  private void append() {
    body.line("if (size == capacity) makeRoom();");
    store("size");
    body.line("size++;");
  }

  private void store(String row) {
    for (Expr column : output.columns()) {
      JavaValue value = expressions.value(column);
      Target target = target("column", value.type(), value.dictionary(), value.nullable());
      String code =
          value.type().isHeldAsText() ? "kept(" + Logic.bare(value.code()) + ")" : value.code();
      String stored = Logic.choose(value.isNull(), JavaValue.zero(value.type()), code);
      body.line(
          "%s[%s] = %s;", target.values, row, value.isCoded() ? value.id() : Logic.bare(stored));
      if (!target.valid.isEmpty()) {
        body.line("%s[%s] = %s;", target.valid, row, Logic.bare(Logic.not(value.isNull())));
      }
    }
  }

  private void update(String group) {
    for (Aggregate aggregate : output.aggregates()) {
      JavaValue value = expressions.value(aggregate.argument());
      Runnable update =
          aggregate.kind() == Kind.MIN || aggregate.kind() == Kind.MAX
              ? () -> keepExtreme(aggregate.kind(), value, group)
              : () -> add(aggregate, value, group);
      if (value.nullable()) {
        body.block("if (" + Logic.bare(Logic.not(value.isNull())) + ")", update);
      } else {
        update.run();
      }
    }
  }

  private void add(Aggregate aggregate, JavaValue value, String group) {
    boolean nullable =
        aggregate.kind() == Kind.SUM && (value.nullable() || output.mode() == Output.Mode.TOTAL);
    boolean counts = aggregate.kind() == Kind.COUNT || aggregate.argument().equals(Exprs.ONE);
    Target target =
        target(counts ? "count" : "sum", aggregate.type(), KernelSpec.UNCODED, nullable);
    String sum = target.values + "[" + group + "]";
    if (counts) {
      body.line("%s++;", sum);
    } else if (aggregate.type() == Type.DOUBLE) {
      body.line("%s += %s;", sum, Logic.bare(value.code()));
    } else {
      body.line("%s = Math.addExact(%s, %s);", sum, sum, Logic.bare(value.code()));
    }
    if (nullable) {
      body.line("%s[%s] = true;", target.valid, group);
    }
  }

  private void keepExtreme(Kind kind, JavaValue value, String group) {
    Target target =
        target(kind.name().toLowerCase(Locale.ROOT), value.type(), value.dictionary(), true);
    String best = target.values + "[" + group + "]";
    String next =
        value.isCoded()
            ? value.id()
            : kernel.local(
                body, JavaValue.javaType(value.type()), "next", Logic.bare(counted(value)));
    String empty =
        target.valid.isEmpty()
            ? best + (value.isCoded() ? " == 0" : " == null")
            : "!" + target.valid + "[" + group + "]";
    String low = kind == Kind.MIN ? next : best;
    String high = kind == Kind.MIN ? best : next;
    String better =
        value.isCoded()
            ? expressions.lessId(value.dictionary(), low, high)
            : ExpressionWriter.less(value.type(), low, high);
    boolean isText = value.type().isHeldAsText() && !value.isCoded();
    body.line(
        "if (%s || %s) %s = %s;",
        empty, Logic.bare(better), best, isText ? "keptFor(" + best + ", " + next + ")" : next);
    if (!target.valid.isEmpty()) {
      body.line("%s[%s] = true;", target.valid, group);
    }
  }

  /** The arrays of an output column; {@code valid} is empty if it has no such flags. */
  private record Target(String values, String valid) {}

  private Target target(String name, Type type, int dictionary, boolean nullable) {
    String vector =
        "out.vector(" + (yields.size() - (tally == KernelSpec.Tally.NONE ? 0 : 1)) + ").";
    String numbered = name + yields.size();
    yields.add(new CompiledKernel.Yield(type, dictionary, nullable));
    Vector.Storage storage = Vector.Storage.of(type, dictionary != KernelSpec.UNCODED);
    String values =
        kernel.outputArray(
            storage == Vector.Storage.IDS ? "int" : JavaValue.javaType(type),
            numbered,
            vector + storage.name().toLowerCase(Locale.ROOT) + "()");
    boolean flagged =
        nullable && (storage == Vector.Storage.LONGS || storage == Vector.Storage.DOUBLES);
    return new Target(
        values,
        flagged ? kernel.outputArray("boolean", numbered + "_valid", vector + "valid()") : "");
  }
}
