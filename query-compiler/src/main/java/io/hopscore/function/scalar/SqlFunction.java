package io.hopscore.function.scalar;

import io.hopscore.core.Type;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a public static method a function of SQL. A null argument gives null, and the method is not
 * called. If its last parameter is a {@link WorkCounter}, it gets the kernel's.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
@Repeatable(SqlFunction.Overloads.class)
public @interface SqlFunction {
  /**
   * Its names, with spaces between them. One that starts with $ is a step of the binder's, which no
   * query can call.
   */
  String value();

  /**
   * The types of its parameters, unless those are BOOLEAN, INTEGER, DOUBLE and TEXT as their Java
   * types say.
   */
  Type[] takes() default {};

  /** Likewise, the type of its result. */
  Type[] gives() default {};

  /** Several on one method. */
  @Retention(RetentionPolicy.RUNTIME)
  @Target(ElementType.METHOD)
  @interface Overloads {
    SqlFunction[] value();
  }
}
