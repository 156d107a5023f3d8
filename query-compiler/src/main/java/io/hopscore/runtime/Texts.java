package io.hopscore.runtime;

/** The text functions that kernels call. They count and compare code points. */
public final class Texts {
  private Texts() {}

  public static int compare(String a, String b) {
    for (int i = 0, common = Math.min(a.length(), b.length()); i < common; i++) {
      if (a.charAt(i) != b.charAt(i)) {
        return Integer.compare(a.codePointAt(i), b.codePointAt(i));
      }
    }
    return a.length() - b.length();
  }
}
