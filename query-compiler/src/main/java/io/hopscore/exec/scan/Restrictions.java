package io.hopscore.exec.scan;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import io.hopscore.core.DoubleKeys;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.function.scalar.Texts;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Operator.Form;
import it.unimi.dsi.fastutil.ints.IntList;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns a condition into a {@link Restriction}, with as much of it on ids as can be. */
record Restrictions(FieldCompiler fields) {
  private static final Restriction EVERY_ROW = new Restriction.All(List.of());
  private static final Restriction NO_ROW = new Restriction.Any(List.of());

  /** Without {@code skipping}, the condition is run on every row. */
  Restriction of(List<Expr> terms, boolean skipping) {
    if (terms.isEmpty()) {
      return EVERY_ROW;
    }
    return skipping ? where(true, Exprs.and(terms)) : byRow(Exprs.isTrue(Exprs.and(terms)));
  }

  /** The rows in which a term has a truth value, and so is not null. */
  private Restriction where(boolean truth, Expr term) {
    if (term instanceof Expr.Literal literal) {
      return Objects.equals(literal.value(), truth ? 1L : 0L) ? EVERY_ROW : NO_ROW;
    } else if (term.is(Form.NOT)) {
      return where(!truth, term.arg(0));
    } else if (term.is(Form.AND) || term.is(Form.OR)) {
      List<Restriction> terms = new ArrayList<>();
      ((Expr.Call) term).args().forEach(arg -> terms.add(where(truth, arg)));
      // Those on ids are the cheapest, and cannot fail. The others may guard one another.
      terms.sort(Comparator.comparing(each -> !(each instanceof Restriction.Ids)));
      return term.is(Form.AND) == truth ? new Restriction.All(terms) : new Restriction.Any(terms);
    }
    return Faults.attempt(() -> onIds(truth, term)).orElseGet(() -> computed(truth, term));
  }

  private Restriction computed(boolean truth, Expr term) {
    Expr test = Exprs.isTrue(truth ? term : Exprs.not(term));
    List<Expr.Ref> columns = Formula.columns(List.of(term));
    if (columns.size() > 1 || !Formula.isPure(term)) {
      return byRow(test);
    }
    // What is compared is kept as a virtual field, since the next query may compare it again.
    List<Expr> varying =
        term instanceof Expr.Call call
            ? call.args().stream().filter(arg -> !arg.isConstant()).toList()
            : List.of();
    List<? extends Expr> inputs = varying.size() == 1 ? varying : columns;
    return new Restriction.Entries(fields.of(inputs), fields.formula(test, inputs), byRow(test));
  }

  private Restriction byRow(Expr test) {
    List<Expr.Ref> columns = Formula.columns(List.of(test));
    return new Restriction.Rows(
        columns.stream().map(ref -> fields.stored(ref.column())).toList(),
        fields.formula(test, columns));
  }

  /** A test of a column against constants, if that is what a term is. */
  private @Nullable Restriction onIds(boolean truth, Expr term) {
    if (!(term instanceof Expr.Call call) || call.args().size() > 2 || !Formula.isPure(term)) {
      return null;
    }
    int side = call.args().size() == 2 && call.arg(0).isConstant() ? 1 : 0;
    if (call.args().isEmpty() || !(call.arg(side) instanceof Expr.Ref column)) {
      return null;
    }
    Field.Stored field = fields.stored(column.column());
    if (call.is(Form.IS_NULL)) {
      return new Restriction.Ids(
          field, truth ? IdRanges.NULL : new IdRanges(IntList.of()).others());
    } else if (call.args().size() == 1 || !call.arg(1 - side).isConstant()) {
      return null;
    }
    IdRanges ids = ids(call, side, requireNonNull(fields.forms(field).get(0).dictionary()));
    return ids == null ? null : new Restriction.Ids(field, truth ? ids : ids.others());
  }

  /** The ids for which a call is true. It is false for all others but that of null. */
  private @Nullable IdRanges ids(Expr.Call call, int side, Dictionary dictionary) {
    if (call.is(Form.IN)) {
      return IdRanges.of(fields.values((Expr.Param) call.arg(1)), dictionary);
    }
    boolean compares = call.is(Form.EQUAL) || call.is(Form.LESS);
    String name =
        side == 0 && call.operator() instanceof Operator.Scalar scalar ? scalar.name() : "";
    Object value =
        compares || Set.of("starts_with", "prefix", "like").contains(name)
            ? fields.constant(call.arg(1 - side))
            : null;
    if (value == null) {
      return null;
    } else if (call.is(Form.EQUAL)) {
      return IdRanges.of(List.of(value), dictionary);
    } else if (compares) {
      return side == 0
          ? IdRanges.between(held -> true, held -> compare(held, value) >= 0, dictionary)
          : IdRanges.between(held -> compare(held, value) > 0, held -> false, dictionary);
    }
    String prefix = name.equals("like") ? prefixOf((String) value) : (String) value;
    return prefix == null
        ? null
        : IdRanges.between(
            held -> compare(held, prefix) >= 0,
            held -> compare(held, prefix) > 0 && !((String) held).startsWith(prefix),
            dictionary);
  }

  /** What a pattern asks texts to start with, if that is all that it asks. */
  private static @Nullable String prefixOf(String pattern) {
    int wild = CharMatcher.anyOf("%_").indexIn(pattern);
    return pattern.endsWith("%") && wild == pattern.length() - 1
        ? pattern.substring(0, wild)
        : null;
  }

  private static int compare(Object held, Object value) {
    if (held instanceof String text) {
      return Texts.compare(text, (String) value);
    }
    return Long.compare(
        (Long) held, value instanceof Double real ? DoubleKeys.key(real) : (Long) value);
  }
}
