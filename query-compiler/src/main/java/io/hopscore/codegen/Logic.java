package io.hopscore.codegen;

import static io.hopscore.codegen.JavaValue.ALWAYS;
import static io.hopscore.codegen.JavaValue.NEVER;

import com.google.common.collect.Lists;
import java.util.List;

/** Combines Java conditions, leaving out what is constant. Each result is safe as an operand. */
final class Logic {
  // Janino recurses once per term of a chain.
  private static final int LONGEST_CHAIN = 64;

  private Logic() {}

  static String all(String... terms) {
    return all(List.of(terms));
  }

  static String all(List<String> terms) {
    return join(terms, " && ", ALWAYS, NEVER);
  }

  static String any(List<String> terms) {
    return join(terms, " || ", NEVER, ALWAYS);
  }

  static String not(String term) {
    if (term.equals(ALWAYS) || term.equals(NEVER)) {
      return term.equals(ALWAYS) ? NEVER : ALWAYS;
    }
    if (term.matches("\\(\\w+ [=!]= \\w+\\)")) {
      return term.contains("==") ? term.replace("==", "!=") : term.replace("!=", "==");
    }
    return term.startsWith("!") ? term.substring(1) : "!" + term;
  }

  static String choose(String condition, String then, String otherwise) {
    if (condition.equals(ALWAYS) || then.equals(otherwise)) {
      return then;
    }
    return condition.equals(NEVER)
        ? otherwise
        : JavaSource.checked("(" + condition + " ? " + then + " : " + otherwise + ")");
  }

  /** The code without parentheses around all of it. */
  static String bare(String code) {
    int depth = 0;
    for (int i = 0; i < code.length(); i++) {
      depth += code.charAt(i) == '(' ? 1 : code.charAt(i) == ')' ? -1 : 0;
      if (depth == 0) {
        return i > 0 && i == code.length() - 1 ? code.substring(1, i) : code;
      }
    }
    return code;
  }

  private static String join(List<String> terms, String operator, String neutral, String decisive) {
    List<String> left = terms.stream().filter(term -> !term.equals(neutral)).distinct().toList();
    if (left.contains(decisive) || left.isEmpty()) {
      return left.isEmpty() ? neutral : decisive;
    }
    if (left.size() > LONGEST_CHAIN) {
      return join(
          Lists.transform(
              Lists.partition(left, LONGEST_CHAIN),
              some -> join(some, operator, neutral, decisive)),
          operator,
          neutral,
          decisive);
    }
    return left.size() == 1
        ? left.get(0)
        : JavaSource.checked("(" + String.join(operator, left) + ")");
  }
}
