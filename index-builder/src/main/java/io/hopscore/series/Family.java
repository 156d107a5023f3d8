package io.hopscore.series;

/** The functions that a series' segments are fitted with. */
public enum Family {
  CONSTANT(1),
  LINEAR(2),
  QUADRATIC(3),
  CUBIC(4),
  /**
   * A curve. Its segments have a cubic too, since sums of products of curves have no closed form.
   */
  GAUSSIAN(4),
  LOGISTIC(4);

  private final int dimensions;

  Family(int dimensions) {
    this.dimensions = dimensions;
  }

  /** The number of coefficients of a segment's polynomial. */
  public int dimensions() {
    return dimensions;
  }

  boolean isCurve() {
    return this == GAUSSIAN || this == LOGISTIC;
  }
}
