package io.hopscore.sql;

/** Numbers the parameters that a plan sets for itself, after those of the statement's values. */
final class Slots {
  private int count;

  Slots(int values) {
    count = values;
  }

  int next() {
    return count++;
  }

  int count() {
    return count;
  }
}
