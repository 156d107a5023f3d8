package io.hopscore.codegen;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** The parts of a kernel's class while they are being written, and the names in use. */
final class KernelClass {
  private static final String TEMPLATE =
      """
      import io.hopscore.core.*;
      import io.hopscore.dictionary.*;
      import io.hopscore.encoding.*;
      import io.hopscore.fragment.*;
      import io.hopscore.runtime.*;
      import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
      import it.unimi.dsi.fastutil.longs.LongOpenHashSet;

      public final class %1$s extends Kernel {
      %2$s
        public %1$s(Bindings in) {
          super(in);
      %3$s  }

        protected void attach() {
      %4$s  }

        public void run(int segment, int from, int to) {
      %5$s%6$s  }
      }
      """;
  private static final int LONGEST_NAME = 40;

  /** Statements at the top of {@code run}, before its loops. */
  final Source prologue = new Source(2);

  final Source body = new Source(2);


  private final Source fields = new Source(1);
  private final Source constructor = new Source(2);
  private final Source attach = new Source(2);
  private final Set<String> names = new HashSet<>();
  private final Map<String, String> constants = new HashMap<>();

  /** A fresh Java name. It has a digit or an underscore, so it is no keyword or inherited field. */
  String name(String wanted) {
    String plain = wanted.replaceAll("[^A-Za-z0-9_]", "_").replaceFirst("^(?=\\d)", "_");
    plain = plain.substring(0, Math.min(LONGEST_NAME, plain.length()));
    String name = plain.matches("[a-z].*[0-9_].*") ? plain : plain + "0";
    for (int i = 1; !names.add(name); i++) {
      name = plain + (Character.isDigit(plain.charAt(plain.length() - 1)) ? "_" : "") + i;
    }
    return name;
  }

  /** A final field. Asking again for the same value gives the same field. */
  String constant(String type, String wanted, String value) {
    String known = constants.get(value);
    if (known == null) {
      known = field(type, wanted, value);
      constants.put(value, known);
    }
    return known;
  }

  /** A final field of its own. */
  String field(String type, String wanted, String value) {
    String name = name(wanted);
    fields.line("private final %s %s;", type, name);
    constructor.line("%s = %s;", name, value);
    return name;
  }

  /** A field that holds one of the output's arrays. */
  String outputArray(String type, String wanted, String value) {
    String name = name(wanted);
    fields.line("private %s[] %s;", type, name);
    attach.line("%s = %s;", name, value);
    return name;
  }

  /** A variable of the prologue. Asking again for the same value gives the same variable. */
  String hoisted(String type, String wanted, String value) {
    return constants.computeIfAbsent(value, key -> local(prologue, type, wanted, value));
  }

  /** Declares a local variable. */
  String local(Source where, String type, String wanted, String value) {
    String name = name(wanted);
    where.line("%s %s = %s;", type, name, value);
    return name;
  }

  String render(String className) {
    return TEMPLATE.formatted(className, fields, constructor, attach, prologue, body);
  }
}
