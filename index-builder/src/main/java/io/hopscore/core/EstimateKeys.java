package io.hopscore.core;

/** An answer of {@code tsa} and its guarantee, as a {@linkplain NestedKeys struct}. */
public final class EstimateKeys {
  private EstimateKeys() {}

  public static String key(double answer, double guarantee) {
    return NestedKeys.item(NestedKeys.keyOf(answer)) + NestedKeys.item(NestedKeys.keyOf(guarantee));
  }

  public static double answer(String key) {
    return part(key, 0);
  }

  public static double guarantee(String key) {
    return part(key, 1);
  }

  private static double part(String key, int position) {
    String part = NestedKeys.split(key).get(position);
    return part == null ? Double.NaN : DoubleKeys.value(NestedKeys.number(part));
  }
}
