package io.hopscore.codegen;

import io.hopscore.codegen.KernelSpec.Read;
import io.hopscore.codegen.KernelSpec.Step;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.runtime.Vector;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Declares the variables that hold a step's columns in its current row. */
record ColumnVariables(
    Step step, Map<Expr.Ref, Read> columns, KernelClass kernel, ExpressionWriter expressions) {
  /** Reads a row of a batch, or nulls where {@code padding} holds. */
  void readHeld(String batch, String row, String padding) {
    columns.forEach(
        (ref, read) -> {
          Vector.Storage storage =
              Vector.Storage.of(ref.type(), read.dictionary() != KernelSpec.UNCODED);
          String type = storage == Vector.Storage.IDS ? "int" : JavaValue.javaType(ref.type());
          String vector = batch + ".vector(" + ref.column() + ").";
          String name = step.name() + "_" + read.name();
          String getter = storage.name().toLowerCase(Locale.ROOT) + "()";
          String entry =
              kernel.hoisted(type + "[]", name + "_column", vector + getter) + "[" + row + "]";
          if (storage == Vector.Storage.IDS) {
            bindId(ref, read, Logic.choose(padding, "0", entry));
            return;
          }
          String value =
              local(
                  type,
                  read.name(),
                  Logic.bare(Logic.choose(padding, JavaValue.zero(ref.type()), entry)));
          String isNull = padding;
          if (read.nullable() && storage == Vector.Storage.TEXTS) {
            isNull = "(" + value + " == null)";
          } else if (read.nullable()) {
            String valid = kernel.hoisted("boolean[]", name + "_valid", vector + "valid()");
            isNull = Logic.any(List.of(padding, "!" + valid + "[" + row + "]"));
          }
          expressions.bind(ref, JavaValue.of(ref.type(), value, isNull));
        });
  }

  void bindId(Expr.Ref ref, Read read, String id) {
    boolean nullable = read.nullable() || step.role() == Atom.Role.LEFT;
    expressions.bindId(ref, local("int", read.name(), Logic.bare(id)), read.dictionary(), nullable);
  }

  private String local(String type, String name, String value) {
    return kernel.local(kernel.body, type, step.name() + "_" + name, value);
  }
}
