package io.hopscore.sql;

import org.apache.calcite.sql.SqlNode;

/** A mistake at a line of a {@link Shape}, on its way out through Calcite. */
final class Misuse extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int line;
  private final String advice;

  Misuse(SqlNode node, String problem, String advice) {
    super(problem);
    this.line = node.getParserPosition().getLineNum();
    this.advice = advice;
  }

  static Misuse unsupported(SqlNode node, String what) {
    return new Misuse(node, what + " is not supported", "");
  }

  int line() {
    return line;
  }

  String advice() {
    return advice;
  }
}
