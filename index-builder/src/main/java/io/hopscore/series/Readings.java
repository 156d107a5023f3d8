package io.hopscore.series;

import org.jspecify.annotations.Nullable;

/** The new rows of one series, in the order of their times. */
public interface Readings {
  /** The series' number in its table. */
  int number();

  /** What a message calls it. */
  String name();

  /** What the series has had so far, if anything. */
  @Nullable Series earlier();

  int size();

  long time(int row);

  boolean isNull(int row);

  double value(int row);
}
