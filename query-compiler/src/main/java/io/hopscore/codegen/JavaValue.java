package io.hopscore.codegen;

import io.hopscore.core.Type;

/**
 * An expression as Java.
 *
 * @param code its value, which may be evaluated only where {@code isNull} is false
 * @param id its id, if it has a dictionary; that can always be evaluated
 */
record JavaValue(Type type, String code, String isNull, String id, int dictionary) {
  static final String NEVER = "false";
  static final String ALWAYS = "true";

  static JavaValue of(Type type, String code, String isNull) {
    return new JavaValue(type, code, isNull, "", KernelSpec.UNCODED);
  }

  static String javaType(Type type) {
    return type == Type.DOUBLE ? "double" : type.isHeldAsText() ? "String" : "long";
  }

  static String zero(Type type) {
    return type == Type.DOUBLE ? "0.0" : type.isHeldAsText() ? "((String) null)" : "0L";
  }

  boolean isCoded() {
    return dictionary != KernelSpec.UNCODED;
  }

  boolean nullable() {
    return !isNull.equals(NEVER);
  }
}
